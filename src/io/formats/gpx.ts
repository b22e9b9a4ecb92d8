// @tmcw/togeojson reads lat="1,5" as 1, and needs the whole document as a DOM.
import { cached } from '../../support/cache.js';
import { counted, wordedWarning } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { mention, worded } from '../../support/wording.js';
import { wgs84System } from '../crs/declared-system.js';
import { invalidFile } from '../read/file.js';
import { chooseTable, type Feature, inBatches, type Request, type Source } from './source.js';
import { childOf, numberOf, streamElements, type XmlElement } from './xml.js';

/** The kinds of point in GPX, in the order in which they are preferred. */
const layerNames: Record<string, string> = { wpt: 'waypoints', trkpt: 'tracks', rtept: 'routes' };

interface Fix extends Feature {
  readonly geometry: { readonly type: 'Point'; readonly coordinates: number[] };
  /** The segment of a track, or the route. */
  readonly path: XmlElement;
}

function fieldsOf({ children }: XmlElement): [string, string][] {
  return children.flatMap((child) =>
    child.children.length > 0 ? fieldsOf(child) : [[child.name, child.text.trim()]],
  );
}

const pathName = (path: XmlElement): string | undefined =>
  childOf(path.name === 'trkseg' ? path.parent : path, 'name')?.text;

function fixOf(element: XmlElement): Fix {
  const { attributes, parent: path } = element;
  const track = pathName(path!);
  const properties = {
    ...(element.name !== 'wpt' && track && { track }),
    ...Object.fromEntries(fieldsOf(element)),
  };
  const coordinates = [attributes.lon, attributes.lat, childOf(element, 'ele')?.text].map(numberOf);
  return { type: 'Feature', geometry: { type: 'Point', coordinates }, properties, path: path! };
}

/** GPX has no polygons, so a boundary is walked or drawn as a track or a route. */
function outlinesOf(fixes: readonly Fix[]): Feature[] {
  const rings = new Map<XmlElement, number[][]>();
  for (const { path, geometry } of fixes)
    cached(rings, path, (): number[][] => []).push(geometry.coordinates);
  return Array.from(rings, ([path, ring]) => {
    const isClosed = [0, 1].every((a) => ring[0][a] === ring.at(-1)![a]);
    const geometry = { type: 'Polygon', coordinates: [isClosed ? ring : [...ring, ring[0]]] };
    return { type: 'Feature', geometry, properties: { name: pathName(path) } };
  });
}

export async function openGpx(blocks: AsyncIterable<string>, request: Request): Promise<Source> {
  const fixesByTag = new Map<string, Fix[]>();
  let count = 0;
  for await (const elements of streamElements(blocks, Object.keys(layerNames))) {
    checkLimit('points', (count += elements.length), 'Thin the file, or cut it into parts.');
    for (const element of elements) cached(fixesByTag, element.name, (): Fix[] => []).push(fixOf(element));
  }
  const isWindow = request.geometry === 'Polygon';
  const layers = Object.entries(layerNames).flatMap(([tag, name]) => {
    const fixes = fixesByTag.get(tag);
    return fixes && !(isWindow && tag === 'wpt') ? [{ name, fixes }] : [];
  });
  if (layers.length === 0)
    throw invalidFile(
      `The GPX file has no ${isWindow ? 'track or route to serve as an outline' : 'points'}.`,
    );
  const layer = chooseTable('layer', layers, layers.slice(0, 1), request.table);
  const warnings = (request.table === undefined ? layers.slice(1) : []).map(({ name, fixes }) =>
    wordedWarning(
      'skipped-rows',
      worded`Read the ${layer.name}, and left out ${counted(fixes.length, 'point')} of ${name}. Read those with ${mention('table', name)}.`,
    ),
  );
  const batches = inBatches(isWindow ? outlinesOf(layer.fixes) : layer.fixes);
  return { format: 'gpx', features: { batches }, warnings, system: () => wgs84System };
}

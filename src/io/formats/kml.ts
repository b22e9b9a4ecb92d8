// @tmcw/togeojson drops a vertex that it cannot read without a word, and its DOM takes 100 times the file's size.
import { wgs84System } from '../crs/declared-system.js';
import { invalidFile } from '../read/file.js';
import { chooseTable, type Feature, type Request, sameName, type Source } from './source.js';
import type { Geometry } from './wkb.js';
import { childOf, descendants, numberOf, streamElements, type XmlElement } from './xml.js';

const textOf = (element: XmlElement | undefined, name: string): string | undefined =>
  childOf(element, name)?.text.trim();

function positionsOf(element: XmlElement): number[][] {
  // KML forbids spaces after the commas, but they are common.
  const tuples = textOf(element, 'coordinates')?.split(/\s+/).join(' ').replace(/ ?, ?/g, ',');
  return tuples ? tuples.split(' ').map((tuple) => tuple.split(',').map(numberOf)) : [];
}

function geometriesIn(parent: XmlElement): Geometry[] {
  return parent.children.flatMap((element): Geometry[] => {
    const { name } = element;
    if (name === 'Point') return [{ type: 'MultiPoint', coordinates: positionsOf(element) }];
    if (name === 'LineString') return [{ type: name, coordinates: positionsOf(element) }];
    if (name === 'LinearRing') return [{ type: 'Polygon', coordinates: [positionsOf(element)] }];
    if (name === 'Track') {
      const coordinates = descendants(element, 'coord').map(({ text }) =>
        text.trim().split(/\s+/).map(numberOf),
      );
      return [{ type: 'MultiPoint', coordinates }];
    }
    if (name !== 'Polygon') return name.startsWith('Multi') ? geometriesIn(element) : [];
    const sides = ['outerBoundaryIs', 'innerBoundaryIs'].flatMap((side) => descendants(element, side));
    return [
      { type: name, coordinates: sides.flatMap((side) => descendants(side, 'LinearRing')).map(positionsOf) },
    ];
  });
}

/** The names of the folders and documents round a placemark, from the nearest. */
function foldersOf({ parent }: XmlElement): string[] {
  const name = textOf(parent, 'name');
  return parent ? [...(name ? [name] : []), ...foldersOf(parent)] : [];
}

function featureOf(placemark: XmlElement, folder?: string): Feature {
  const [name, description] = [textOf(placemark, 'name'), textOf(placemark, 'description')];
  const time =
    textOf(childOf(placemark, 'TimeStamp'), 'when') ?? textOf(childOf(placemark, 'TimeSpan'), 'begin');
  const fields = [
    ...Object.entries({ name, description, time, folder }),
    ...descendants(placemark, 'Data').map((data) => [data.attributes.name, textOf(data, 'value')]),
    ...descendants(placemark, 'SimpleData').map(({ attributes, text }) => [attributes.name, text]),
  ];
  return {
    type: 'Feature',
    id: placemark.attributes.id,
    geometry: { type: 'GeometryCollection', geometries: geometriesIn(placemark) },
    properties: Object.fromEntries(fields.filter(([key, value]) => key && value !== undefined)),
  };
}

/** Reads the placemarks of one KML document, or of all those in a KMZ. Links to other files are not followed. */
export function openKml(documents: readonly AsyncIterable<string>[], { table }: Request): Source {
  async function* batches(): AsyncGenerator<Feature[]> {
    const seen = new Set<string>();
    let count = 0;
    for (const blocks of documents) {
      for await (const placemarks of streamElements(blocks, ['Placemark'])) {
        count += placemarks.length;
        yield placemarks.flatMap((placemark) => {
          const folders = foldersOf(placemark);
          for (const folder of folders) seen.add(folder);
          return table === undefined || folders.some((name) => sameName(name, table))
            ? [featureOf(placemark, folders[0])]
            : [];
        });
      }
    }
    if (count === 0)
      throw invalidFile('The KML has no placemarks. If it only links to a map, download the data itself.');
    if (table !== undefined)
      chooseTable(
        'folder',
        Array.from(seen, (name) => ({ name })),
        [],
        table,
      );
  }
  return { format: 'kml', features: { batches: batches() }, system: () => wgs84System };
}

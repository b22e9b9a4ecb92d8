// The packages shapefile and shpjs both read a file that is cut short without a word. The first also drops heights and
// gives a hole to the wrong ring, and the second drops an island that is wound like a hole.
import { containment } from '../../geometry/window/contains.js';
import { polygonWindow, signedArea } from '../../geometry/window/window.js';
import { counted } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { systemOfDefinition } from '../crs/declared-system.js';
import { type FileInput, invalidFile, readBytes, viewOf } from '../read/file.js';
import { openDbase } from './dbase.js';
import {
  eachUnlessDamaged,
  type Feature,
  inBatches,
  type Request,
  type Source,
  unlessDamaged,
} from './source.js';

type Ring = number[][];

/** From Esri's Shapefile Technical Description. A type with Z has 10 added to its code, and one with M 20. */
const shapeTypes: Record<number, string> = { 1: 'Point', 3: 'LineString', 5: 'Polygon', 8: 'MultiPoint' };
const [headerBytes, multiPatch] = [100, 31];

const typeOf = (code: number): string | undefined =>
  code === multiPatch ? undefined : shapeTypes[code % 10];

export function shapefileGeometry(head: Uint8Array): string | undefined {
  return typeOf(head[32])?.replace('Multi', '');
}

/** Outer rings run clockwise. Each of the others is a hole in the smallest that holds it, or else stands alone. */
function polygonsOf(rings: readonly Ring[]): Ring[][] {
  if (rings.length === 1 || !rings.every((ring) => ring.flat().every(Number.isFinite)))
    return rings.map((ring) => [ring]);
  const flat = (ring: Ring): Float64Array => Float64Array.from(ring.flat());
  const outers = new Set(rings.filter((ring) => signedArea(flat(ring)) < 0));
  const nodes = [...outers].map((ring) => ({
    polygon: [ring],
    window: polygonWindow([flat(ring.toReversed())]),
  }));
  const polygons = nodes.map(({ polygon }) => polygon);
  nodes.sort((a, b) => a.window.size - b.window.size);
  for (const hole of rings.filter((ring) => !outers.has(ring))) {
    const size = signedArea(flat(hole));
    const parent = nodes.find(({ window }) => {
      const inBox = hole[0]?.every((value, a) => value >= window.min[a] && value <= window.max[a]);
      if (!inBox || window.size <= size) return false;
      // A hole may touch its outer ring, or stray a little over it.
      const contains = containment(window);
      return hole.filter(([x, y]) => contains(x, y)).length > hole.length / 2;
    });
    if (parent) parent.polygon.push(hole);
    else polygons.push([hole]);
  }
  return polygons;
}

function geometryOf(record: DataView, wanted: Request['geometry']): unknown {
  const code = record.getInt32(0, true);
  const type = typeOf(code);
  const number = (at: number): number => record.getFloat64(at, true);
  const hasZ = code > 10 && code < 20;
  function positions(start: number, count: number, heights?: number): Ring {
    if (count < 0 || start + 16 * count > record.byteLength) throw new RangeError();
    return Array.from({ length: count }, (_, i) => {
      const position = [number(start + 16 * i), number(start + 16 * i + 8)];
      return heights ? [...position, number(heights + 8 * i)] : position;
    });
  }
  if (code === 0) return null;
  if (!type) throw new Error(`it has a shape of type ${code}`);
  if (!type.endsWith(wanted)) return { type, coordinates: [] };
  if (type === 'Point')
    return { type, coordinates: hasZ ? [number(4), number(12), number(20)] : [number(4), number(12)] };
  // The other shapes begin with their box, and give the range of their heights before the heights.
  const count = record.getInt32(36, true);
  if (type === 'MultiPoint')
    return { type, coordinates: positions(40, count, hasZ ? 56 + 16 * count : undefined) };
  const total = record.getInt32(40, true);
  checkLimit('vertices', total, 'Simplify the outline.');
  const vertices = positions(44 + 4 * count, total);
  const starts = Array.from({ length: count }, (_, part) => record.getInt32(44 + 4 * part, true));
  if (starts.some((start, part) => start < (starts[part - 1] ?? 0)))
    throw new Error('its rings are out of order');
  return {
    type: 'MultiPolygon',
    coordinates: polygonsOf(starts.map((start, part) => vertices.slice(start, starts[part + 1]))),
  };
}

function* recordsOf(bytes: Uint8Array): Generator<DataView> {
  const view = viewOf(bytes);
  // Lengths are counted in words of two bytes.
  const end = 2 * view.getUint32(24);
  for (let at = headerBytes; at < end;) {
    const length = 2 * view.getUint32(at + 4);
    if (at + 8 + length > bytes.length) throw new Error('it breaks off');
    yield new DataView(bytes.buffer, bytes.byteOffset + at + 8, length);
    at += 8 + length;
  }
}

export async function openShapefile(bytes: Uint8Array, request: Request): Promise<Source> {
  const { sidecars = {}, signal, encoding } = request;
  const textOf = async (input?: FileInput): Promise<string> =>
    input === undefined ? '' : new TextDecoder().decode(await readBytes(input, signal)).trim();
  // The first record of a .shp has the number 1. That of a .shx holds its offset.
  if (bytes.length > headerBytes + 4 && viewOf(bytes).getUint32(headerBytes) === headerBytes / 2) {
    throw invalidFile("The file is a shapefile's index (.shx). Give the .shp file.");
  }
  if (bytes[32] === multiPatch)
    throw invalidFile('The shapefile holds MultiPatch solids, not points or polygons.');
  if (!sidecars.dbf && request.columns?.length) {
    throw invalidFile(
      "A shapefile's columns are in its .dbf file, which is missing. Keep the two together, or zip them.",
    );
  }
  const system = await systemOfDefinition(await textOf(sidecars.prj));
  const [table, codePage] = [
    sidecars.dbf && (await readBytes(sidecars.dbf, signal)),
    await textOf(sidecars.cpg),
  ];
  const dbase = table ? unlessDamaged('.dbf file', () => openDbase(table, codePage, encoding)) : undefined;

  function* features(): Generator<Feature> {
    let count = 0;
    for (const record of recordsOf(bytes)) {
      const properties = dbase && count < dbase.count ? dbase.record(count) : {};
      count++;
      if (properties) yield { type: 'Feature', geometry: geometryOf(record, request.geometry), properties };
    }
    if (!dbase || count === dbase.count) return;
    const counts = `${counted(count, 'shape')}, but its .dbf file has ${counted(dbase.count, 'row')}`;
    throw invalidFile(`The shapefile has ${counts}. Do they belong together?`);
  }
  return {
    format: 'shapefile',
    features: { names: dbase?.names ?? [], batches: inBatches(eachUnlessDamaged('shapefile', features())) },
    system: () => system,
    guessedEncoding: dbase?.guessedEncoding,
  };
}

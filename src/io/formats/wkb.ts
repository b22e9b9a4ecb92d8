import { invalidFile, viewOf } from '../read/file.js';
import { geometryTypes } from '../read/geojson.js';

export interface Geometry {
  readonly type: string;
  readonly coordinates?: unknown;
  readonly geometries?: readonly Geometry[];
  /** The EPSG code that PostGIS puts in front of a geometry. */
  readonly srid?: number;
}

/** PostGIS marks these with bits, where ISO adds 1000 for Z, 2000 for M and 3000 for both. */
const [zBit, mBit, sridBit] = [0x80000000, 0x40000000, 0x20000000];
const [lineString, polygon, compoundCurve] = [2, 3, 9];
/** GIS programs use the types that may hold arcs for plain outlines too. These are what they are without arcs. */
const straightCodes: Record<number, number> = { [compoundCurve]: lineString, 10: polygon, 11: 5, 12: 6 };
export const deepestCollection = 8;

export function curvedGeometry(): Error {
  return invalidFile(
    'The file has curves or surfaces. Turn them into polygons, for instance with ogr2ogr -nlt CONVERT_TO_LINEAR.',
  );
}

/** Well-known binary as GeoJSON. Heights are kept, and measures are not. */
export function parseWkb(bytes: Uint8Array): Geometry {
  const view = viewOf(bytes);
  let at = 0;

  function geometry(depth: number): Geometry {
    const littleEndian = view.getUint8(at++) === 1;
    const integer = (): number => view.getUint32((at += 4) - 4, littleEndian);
    const number = (): number => view.getFloat64((at += 8) - 8, littleEndian);
    function list<Item>(read: () => Item): Item[] {
      const length = integer();
      if (length > bytes.length - at) throw new RangeError();
      return Array.from({ length }, read);
    }
    const word = integer();
    const [code, thousands] = [(word & 0xffff) % 1000, Math.floor((word & 0xffff) / 1000)];
    const [hasZ, hasM] = [word & zBit || thousands & 1, word & mBit || thousands & 2];
    const srid = word & sridBit ? integer() : undefined;
    function position(): number[] {
      const values = hasZ ? [number(), number(), number()] : [number(), number()];
      if (hasM) number();
      return values;
    }

    const type = geometryTypes[(straightCodes[code] ?? code) - 1];
    if (!type)
      throw code > 7 && code < 18 ? curvedGeometry() : new Error(`it has a geometry of type ${code}`);
    if (type === 'Point') return { type, srid, coordinates: position() };
    if (code === lineString) return { type, srid, coordinates: list(position) };
    if (code === polygon) return { type, srid, coordinates: list(() => list(position)) };
    if (depth > deepestCollection) throw new Error('its geometries are nested too deeply');
    const geometries = list(() => geometry(depth + 1));
    if (type === 'GeometryCollection') return { type, srid, geometries };
    const parts = geometries.map(({ coordinates }) => coordinates);
    return { type, srid, coordinates: code === compoundCurve ? parts.flat() : parts };
  }
  return geometry(0);
}

import { geometryTypes } from '../read/geojson.js';
import { curvedGeometry, deepestCollection, type Geometry } from './wkb.js';

const curves = 'CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE';
/** How a geometry in well-known text begins. */
export const wktStart = new RegExp(
  `^\\s*(SRID=\\d+; ?)?(${geometryTypes.join('|')}|${curves})\\s*(Z|M|ZM)?(\\s*\\([\\s(]*([-+.\\d]|[A-Z]+[ ZM]*\\()|\\s+EMPTY\\b)`,
  'i',
);

/** Each geometry in the text as GeoJSON. Heights are kept, and measures are not. */
export function* parseWkt(text: string): Generator<Geometry> {
  const pattern = /[(),]|[^\s(),;]+/g;
  let token = '';
  function next(): string {
    const taken = token;
    token = pattern.exec(text)?.[0].toUpperCase() ?? '';
    return taken;
  }
  const accept = (word: string): boolean => token === word && next() === word;
  const unexpected = (): Error =>
    new Error(token ? `"${token.slice(0, 20)}" is out of place` : 'it breaks off');

  function list<Item>(read: () => Item): Item[] {
    if (accept('EMPTY')) return [];
    if (!accept('(')) throw unexpected();
    const items = [read()];
    while (accept(',')) items.push(read());
    if (!accept(')')) throw unexpected();
    return items;
  }

  function geometry(depth: number): Geometry {
    const srid = token.startsWith('SRID=') ? Number(next().slice(5)) : undefined;
    const [, name, suffix] = /^(.*?)(ZM|Z|M|)$/.exec(token)!;
    const type = geometryTypes.find((each) => each.toUpperCase() === name);
    if (!type || depth > deepestCollection)
      throw curves.split('|').includes(name) ? curvedGeometry() : unexpected();
    next();
    const axes = (/^(ZM|Z|M)$/.test(token) ? next() : suffix) === 'M' ? 2 : 3;
    function position(): number[] {
      const values: number[] = [];
      while (token === 'NAN' || (token !== '' && Number.isFinite(+token))) values.push(+next());
      if (values.length < 2 || values.length > 4) throw unexpected();
      return values.slice(0, axes);
    }
    function point(): number[] {
      const positions = list(position);
      if (positions.length > 1) throw new Error('a point has several positions');
      return positions[0] ?? [];
    }
    const line = (): number[][] => list(position);
    const lines = (): number[][][] => list(line);
    const readers: Record<string, () => unknown> = {
      Point: point,
      LineString: line,
      Polygon: lines,
      // The brackets round each point are often left out.
      MultiPoint: () => list(() => (token === '(' || token === 'EMPTY' ? point() : position())),
      MultiLineString: lines,
      MultiPolygon: () => list(lines),
    };
    if (type in readers) return { type, srid, coordinates: readers[type]() };
    return { type, srid, geometries: list(() => geometry(depth + 1)) };
  }

  for (next(); token; accept(',')) yield geometry(0);
}

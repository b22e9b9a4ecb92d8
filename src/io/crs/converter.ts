import type { Extent } from '../../geometry/extent.js';
import { coordinateMismatch, describe } from '../../support/errors.js';
import { checkNames, invalidOption, oneOf } from '../../support/options.js';
import { type DeclaredSystem, systemOfEsriName, systemOfOption, wgs84System } from './declared-system.js';

export type Position = [x: number, y: number];
/** Gives NaN for a place that cannot be converted. */
export type Convert = (position: Position) => Position;

export interface Conversion {
  readonly forward: Convert;
  readonly inverse: Convert;
  /** As in "from EPSG:4326 to EPSG:27700, the coordinate system of the points". */
  readonly description: string;
  failure(reason: string): Error;
}

/** The pattern that a file is read for. */
export interface Destination {
  readonly coordinates: 'planar' | 'lonlat';
  /** The system of its points, where that is known. */
  readonly crs?: string | number;
  /** The part of a raster that is needed. */
  readonly extent?: Extent;
}

const nameOf = ({ crs = '' }: DeclaredSystem): string =>
  /^(EPSG|ESRI):/.test(crs) ? crs : describe(/(?:\[|"name":\s*)"([^"]+)"/.exec(crs)?.[1] ?? crs);

export async function checkDestination(into: Destination): Promise<DeclaredSystem> {
  checkNames(into, ['coordinates', 'crs', 'extent'], 'into');
  const { extent } = into;
  const isBox = (box: Extent): boolean =>
    box?.length === 4 && box[0] < box[2] && box[1] < box[3] && Array.from(box).every(Number.isFinite);
  if (extent !== undefined && !isBox(extent))
    throw invalidOption('into.extent', '[xmin, ymin, xmax, ymax]', extent);
  const coordinates = oneOf('into.coordinates', into.coordinates, ['planar', 'lonlat']);
  const own = systemOfEsriName(String(into.crs));
  return { coordinates, ...(own.crs ? own : await systemOfOption(into.crs)) };
}

/** The system to convert a file to, if any. Degrees that name no datum are taken for WGS 84 beside a projected file. */
export function systemToReach(own: DeclaredSystem, into: DeclaredSystem): DeclaredSystem | undefined {
  if (!own.crs || own.crs === into.crs) return undefined;
  if (into.crs) return into;
  return into.coordinates === 'lonlat' && own.coordinates === 'planar' ? wgs84System : undefined;
}

/** `subject` is what is to join the points, such as "The window". */
export async function conversion(
  subject: string,
  from: DeclaredSystem,
  to: DeclaredSystem,
): Promise<Conversion> {
  const { definitionOfCode, loadProj4 } = await import('./definitions.js');
  const proj4 = await loadProj4();
  const failure = (reason: string): Error =>
    coordinateMismatch(
      `${subject} is in ${nameOf(from)} and the points are in ${nameOf(to)}, but ${reason}. ` +
        `Convert one of them, for instance with ogr2ogr -t_srs or gdalwarp -t_srs.`,
    );
  const [source, target] = await Promise.all(
    [from, to].map(async (system) => {
      const crs = system.crs!;
      const code = crs.startsWith('EPSG:') && Number(crs.slice(5));
      try {
        return proj4.Proj(code ? await definitionOfCode(code) : crs.startsWith('{') ? JSON.parse(crs) : crs);
      } catch {
        throw failure(`${nameOf(system)} is not among the systems that can be converted`);
      }
    }),
  );
  const guarded =
    (convert: (position: number[]) => number[]): Convert =>
    (position) => {
      try {
        const [x, y] = convert([...position]);
        if (Number.isFinite(x + y)) return [x, y];
      } catch {
        // proj4 throws for some places that it cannot convert, and gives NaN for others.
      }
      return [NaN, NaN];
    };
  const { forward, inverse } = proj4(source, target);
  const description = `from ${nameOf(from)} to ${nameOf(to)}, the coordinate system of the points`;
  return { forward: guarded(forward), inverse: guarded(inverse), description, failure };
}

/** A conversion for positions that must all be kept. */
export function strictly({ forward, failure }: Conversion, noun: string): Convert {
  return (position) => {
    const image = forward(position);
    if (Number.isNaN(image[0])) throw failure(`the ${noun} ${describe(position)} cannot be converted`);
    return image;
  };
}

import type { Job } from '../../engine/job.js';
import { longestSide } from '../../geometry/extent.js';
import type { PatternState } from '../../pattern/state.js';
import { counted, degeneratePattern, LambdahatError, optionError } from '../../support/errors.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';

/**
 * The points of positive weight, in spatial order. Their coordinates are whole numbers, in a unit that makes the
 * window about 2¹⁰⁰ wide. That loses nothing that float64 can show, and keeps d3-delaunay's absolute epsilons,
 * overflow and underflow all far away, whatever the caller's units. Coincident points become one site in
 * `insertInRounds`, or in the line's sort: those find them for nothing, where a merge beforehand would cost a pass.
 */
export interface Sites {
  readonly count: number;
  /** With room for three more. On the line, y is zero. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** Empty but in 3 dimensions. */
  readonly z: Float64Array;
  readonly masses: Float64Array;
  /** A power of two: the sites' units in one of the pattern's. */
  readonly scale: number;
  /** A coordinate in the sites' units. */
  scaled(coordinate: number): number;
}

/** The powers of two of the window's width in the sites' units, and of the greatest scale, which must be finite. */
const [widthExponent, greatestExponent] = [100, 1000];

export async function sitesOf(job: Job, { points, weights, window }: PatternState): Promise<Sites> {
  const span = longestSide(window);
  const scale = 2 ** Math.min(greatestExponent, widthExponent - Math.ceil(Math.log2(span)));
  const scaled = (coordinate: number): number => Math.round(coordinate * scale);
  const [x, y, masses] = [0, 1, 2].map(() => new Float64Array(points.count + 3));
  const [across, up, deep] = points.axes;
  const z = new Float64Array(deep ? x.length : 0);
  let count = 0;
  await eachPaced(points.count, chunkSizes.medium, job, (i) => {
    if (weights?.[i] === 0) return;
    x[count] = scaled(across[i]);
    y[count] = up ? scaled(up[i]) : 0;
    if (deep) z[count] = scaled(deep[i]);
    masses[count++] = weights ? weights[i] : 1;
  });
  return { count, x, y, z, masses, scale, scaled };
}

/** The taxicab distance between two sites. */
export function apart({ x, y }: Pick<Sites, 'x' | 'y'>, a: number, b: number): number {
  return Math.abs(x[a] - x[b]) + Math.abs(y[a] - y[b]);
}

export function tooFewPlaces(method: string, needed: number, found: number): LambdahatError {
  return degeneratePattern(
    `${method} needs points at ${needed} or more different places, but the window holds them at ` +
      `${counted(found, 'place')}. Use a kernel estimate, or add points.`,
  );
}

export async function farthestSite(
  job: Job,
  count: number,
  distance: (site: number) => number,
): Promise<number> {
  let [best, greatest] = [0, -1];
  await eachPaced(count, chunkSizes.medium, job, (site) => {
    if (distance(site) > greatest) [best, greatest] = [site, distance(site)];
  });
  return best;
}

/**
 * The anticlockwise corners of a large triangle of sites: fewer than three where the sites have fewer places.
 * Three or more places on one line, to within rounding, are an error.
 */
export async function spanningSites(job: Job, sites: Sites): Promise<number[]> {
  const { count, x, y } = sites;
  if (count === 0) return [];
  const farthest = (distance: (site: number) => number): Promise<number> =>
    farthestSite(job, count, distance);
  const a = await farthest((site) => apart(sites, site, 0));
  const b = await farthest((site) => apart(sites, site, a));
  if (apart(sites, a, b) === 0) return [a];
  const third = await farthest((site) => Math.min(apart(sites, site, a), apart(sites, site, b)));
  if (apart(sites, third, a) === 0 || apart(sites, third, b) === 0) return [a, b];

  const [dx, dy] = [x[b] - x[a], y[b] - y[a]];
  const height = (site: number): number => dx * (y[site] - y[a]) - dy * (x[site] - x[a]);
  const c = await farthest((site) => Math.abs(height(site)));
  const rounding =
    Math.abs(dx) * (Math.abs(y[a]) + Math.abs(y[b])) + Math.abs(dy) * (Math.abs(x[a]) + Math.abs(x[b]));
  if (Math.abs(height(c)) > 8 * Number.EPSILON * rounding) return height(c) > 0 ? [a, b, c] : [b, a, c];
  throw degeneratePattern(
    'The points are collinear: they all lie on one line, so they make no tessellation of the plane. ' +
      'Give their distances along it as a one-dimensional pattern, or use a kernel estimate.',
  );
}

export function requireLineOrPlane({ dimension }: PatternState, method: string): void {
  if (dimension <= 2) return;
  throw optionError(
    `${method} works in 1 or 2 dimensions, but the pattern has ${dimension}. Use a kernel estimate.`,
  );
}

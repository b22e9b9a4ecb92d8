// A Gaussian of the chord is a Gaussian in three dimensions, times √(2π) σ. So any back end can sum it exactly.
import { leafSize } from '../../geometry/leaf-size.js';
import { pointTreeOf } from '../../geometry/point-tree.js';
import { pickPoints } from '../../geometry/points.js';
import { targetPoints } from '../../geometry/targets.js';
import { cached, cacheSlot } from '../../support/cache.js';
import type { Backend, Control, SumRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { leavesOneOut } from '../plan/problem.js';
import { pickSources, type Sources } from '../sources.js';

/** Rough nanoseconds for a target and for a pair, and the deviations within which pairs count. */
const [targetCost, pairCost, pairReach] = [1500, 6, 5.5];

const solids = cacheSlot<Float64Array, { flat: Sources; solid: Sources }>();

/** The sources with each weight times its scale, which makes up for the third axis. */
export function inThreeDimensions(sources: Sources): Sources {
  const { points, weights, scales } = sources;
  if (!scales) return sources;
  const known = solids.get(scales);
  if (known?.flat.points === points && known.flat.weights === weights) return known.solid;
  const solid = { points, scales, weights: weights ? scales.map((scale, j) => scale * weights[j]) : scales };
  solids.set(scales, { flat: sources, solid });
  return solid;
}

export const thirdAxisFactor = (bandwidth: number): number => Math.sqrt(2 * Math.PI) * bandwidth;

/** The exact sum for a request of one bandwidth. */
export async function sumInSpace(
  backend: Backend,
  request: SumRequest,
  control: Control,
): Promise<Float64Array> {
  const factor = thirdAxisFactor(request.bandwidths[0]);
  const sources = inThreeDimensions(request.sources);
  const [sums] = await backend.sums({ ...request, sources, floor: (request.floor ?? 0) / factor }, control);
  const logFactor = Math.log(factor);
  for (let i = 0; i < sums.length; i++) sums[i] = request.log ? sums[i] + logFactor : sums[i] * factor;
  return sums;
}

function logOfSum(a: number, b: number): number {
  const larger = Math.max(a, b);
  return larger === -Infinity ? larger : larger + Math.log1p(Math.exp(-Math.abs(a - b)));
}

/** The same at some of the targets. */
export async function sumInSpaceAt(
  backend: Backend,
  request: SumRequest,
  indices: Uint32Array,
  control: Control,
): Promise<Float64Array> {
  const { sources, log } = request;
  const points = pickPoints(targetPoints(request.targets, sources.points), indices);
  const atThose = { ...request, targets: { kind: 'points', points } } as const;
  if (!leavesOneOut(request.targets)) return sumInSpace(backend, atThose, control);

  // Points are left out by index. So these are summed among themselves, and then get the sum of all the others.
  const among = { ...request, sources: pickSources(sources, indices) };
  const sums = await sumInSpace(backend, among, stretchOf(control, 0, 0));
  const weights = sources.weights?.slice() ?? new Float64Array(sources.points.count).fill(1);
  for (const j of indices) weights[j] = 0;
  const others = await sumInSpace(backend, { ...atThose, sources: { ...sources, weights } }, control);
  return sums.map((sum, k) => (log ? logOfSum(sum, others[k]) : sum + others[k]));
}

const leafAreas = cacheSlot<Sources['points'], Float64Array>();

/** About how much ground each leaf of the points' tree covers: that of a square with its diagonal. */
function leafAreasOf(points: Sources['points']): Float64Array {
  const { boxes, starts } = pointTreeOf(points);
  return cached(leafAreas, points, () =>
    new Float64Array(starts[1]).map((_, leaf) => {
      const [x, y, z] = [0, 1, 2].map((a) => boxes[6 * leaf + 3 + a] - boxes[6 * leaf + a]);
      return (x * x + y * y + z * z) / 3;
    }),
  );
}

/** Rough nanoseconds for an exact sum, if the targets lie as the sources do. Those must be in spatial order. */
export function costInSpace({ points, scales }: Sources, bandwidth: number, targetCount: number): number {
  const areas = leafAreasOf(points);
  let pairs = 0;
  for (let leaf = 0; leaf < areas.length; leaf++) {
    const reached = Math.PI * (pairReach * bandwidth * (scales ? scales[leaf * leafSize] : 1)) ** 2;
    pairs += Math.min(points.count, (leafSize * reached) / areas[leaf]) / areas.length;
  }
  return targetCount * (targetCost + pairCost * pairs);
}

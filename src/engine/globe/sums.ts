import { targetPoints } from '../../geometry/targets.js';
import type { Globe } from '../../geometry/globe.js';
import type { Points } from '../../geometry/points.js';
import { sum } from '../../support/arrays.js';
import type { Backend, Control, SumRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { inSpatialOrder } from '../plan/in-spatial-order.js';
import { leavesOneOut } from '../plan/problem.js';
import { pickSources, type Sources } from '../sources.js';
import { addPlaneSums, widestInPlanes } from './in-planes.js';
import { costInSpace, sumInSpace, sumInSpaceAt } from './in-space.js';
import { type Gaussians, type LatticePlan, latticeSum, planLattices, stencilCost } from './on-lattices.js';
import { indicesBelow } from './scale-bands.js';

/** Rough nanoseconds in local planes: to start, and for each source and each target. */
const planeCosts = { start: 2e7, source: 300, target: 150 };
/** Planes are the least exact way. Below this tolerance, they are taken only to save this many nanoseconds. */
const [roughTolerance, leastSaving] = [1e-3, 3e8];
/** A lattice is trusted down to what all its kernels would give five deviations away. */
const trustedTail = Math.exp(-(5 ** 2) / 2);
/** Planes are trusted down to this share of an average kernel's peak. */
const trustedShare = 1 / 16;
/** In deviations: no plane takes in kernels from further than this. */
const furthestReach = 8;
/** Taking off a point's own term leaves that term's error, so what is left must be this share of it. */
const leastLeftOver = 0.25;

/** One bandwidth of a request on the globe. */
interface Problem extends Gaussians {
  readonly backend: Backend;
  readonly request: SumRequest;
  readonly targets: Points;
  readonly floor: number;
  readonly control: Control;
}

const peakOf = (deviation: number): number => 1 / (2 * Math.PI * deviation * deviation);

/** The sum of the kernels' peaks. */
function totalPeak({ points, weights, scales }: Sources, bandwidth: number): number {
  if (!scales) return peakOf(bandwidth) * (weights ? sum(weights) : points.count);
  let total = 0;
  for (let j = 0; j < scales.length; j++) total += (weights ? weights[j] : 1) / (scales[j] * scales[j]);
  return peakOf(bandwidth) * total;
}

function costInPlanes({ sources, targets, control }: Problem): number {
  const { start, source, target } = planeCosts;
  const handicap = control.tolerance < roughTolerance ? leastSaving : 0;
  return handicap + start + source * sources.points.count + target * targets.count;
}

function problemOf(backend: Backend, globe: Globe, request: SumRequest, control: Control): Problem {
  const { sources, bandwidths, floor = 0 } = request;
  const targets = targetPoints(request.targets, sources.points);
  return { backend, globe, request, sources, bandwidth: bandwidths[0], targets, floor, control };
}

/** The lattices for a sum, and whether to leave them and the planes for the exact way, which is then the quickest. */
async function planFor(problem: Problem): Promise<{ lattices?: LatticePlan; exact: boolean }> {
  const { backend, sources, bandwidth, targets, control } = problem;
  const { algorithm, tolerance } = control;
  if (backend.name === 'reference' || algorithm === 'direct' || algorithm === 'tree') return { exact: true };
  const inPlanes = costInPlanes(problem);
  const lattices = planLattices(problem, tolerance, { cost: inPlanes, widestLeft: widestInPlanes.sums });
  if (algorithm === 'lattice') return { lattices, exact: false };
  const onLattices = lattices ? lattices.cost + stencilCost(lattices.frame) * targets.count : 0;
  // A tree costs more than that before it has summed anything, and needs an order.
  if (lattices?.hasAll && onLattices < planeCosts.source * (sources.points.count + targets.count))
    return { lattices, exact: false };
  const exactly = costInSpace(
    await inSpatialOrder(sources, stretchOf(control, 0, 0)),
    bandwidth,
    targets.count,
  );
  return { lattices, exact: exactly < onLattices + (lattices?.hasAll ? 0 : inPlanes) };
}

/** Adds the kernels that are too narrow for lattices, and gives the sum below which they cannot be trusted. */
async function addNarrow(problem: Problem, floor: number, sums: Float64Array): Promise<number> {
  const { backend, bandwidth, targets, control } = problem;
  const sources = await inSpatialOrder(problem.sources, stretchOf(control, 0, 0));
  if (floor > 0 && costInSpace(sources, bandwidth, targets.count) < costInPlanes(problem)) {
    const request = { ...problem.request, sources, targets: { kind: 'points', points: targets } } as const;
    const found = await sumInSpace(backend, { ...request, floor, log: false }, control);
    for (let i = 0; i < sums.length; i++) sums[i] += found[i];
    return floor;
  }
  const total = totalPeak(sources, bandwidth);
  const furthest = (total * Math.exp(-(furthestReach ** 2) / 2)) / control.tolerance;
  const trusted = Math.max(furthest, floor || (trustedShare * total) / sources.points.count);
  const reach = Math.sqrt(2 * Math.log(2 + total / (control.tolerance * trusted)));
  if (total > 0)
    await addPlaneSums(backend, { ...problem, sources }, targets, { reach, floor: trusted }, sums, control);
  return trusted;
}

/** Takes off own terms where asked, and lists the targets whose sums are too small to trust. */
function settle(
  { request, sources, bandwidth, floor }: Problem,
  sums: Float64Array,
  trusted: number,
): number[] {
  const { weights, scales } = sources;
  const peak = leavesOneOut(request.targets) ? peakOf(bandwidth) : 0;
  const doubtful: number[] = [];
  for (let i = 0; i < sums.length; i++) {
    const own = peak && (peak * (weights ? weights[i] : 1)) / (scales ? scales[i] * scales[i] : 1);
    const left = Math.max(0, sums[i] - own);
    if (!(Math.max(left, floor) >= Math.max(trusted, leastLeftOver * own))) doubtful.push(i);
    sums[i] = request.log ? Math.log(left) : left;
  }
  return doubtful;
}

/** The sum for a request of one bandwidth: on lattices, in planes and in space, each where it suits. */
export async function sumOnGlobe(
  backend: Backend,
  globe: Globe,
  request: SumRequest,
  control: Control,
): Promise<Float64Array> {
  const problem = problemOf(backend, globe, request, control);
  const { sources, bandwidth, targets, floor } = problem;
  const { lattices, exact } = await planFor(problem);
  if (exact) return sumInSpace(backend, request, control);

  const still = stretchOf(control, 0, 0);
  const sums = lattices
    ? await latticeSum(problem, lattices, targets, still)
    : new Float64Array(targets.count);
  const narrow = !lattices
    ? sources
    : lattices.hasAll
      ? undefined
      : pickSources(sources, indicesBelow(sources.scales!, lattices.leastStep));
  const narrowPeak = narrow ? totalPeak(narrow, bandwidth) : 0;
  let trusted = lattices ? trustedTail * Math.max(0, totalPeak(sources, bandwidth) - narrowPeak) : 0;
  if (narrow) trusted = await addNarrow({ ...problem, sources: narrow }, Math.max(floor, trusted), sums);

  const doubtful = Uint32Array.from(settle(problem, sums, trusted));
  if (doubtful.length === 0) return sums;
  const found = await sumInSpaceAt(backend, request, doubtful, stretchOf(control, 1, 1));
  doubtful.forEach((i, k) => (sums[i] = found[k]));
  return sums;
}

/** The locally corrected sum, where lattices can give all of it. */
export async function correctedOnLattices(
  backend: Backend,
  globe: Globe,
  request: SumRequest,
  control: Control,
): Promise<Float64Array | undefined> {
  const problem = problemOf(backend, globe, request, control);
  const { sources, bandwidth, targets } = problem;
  if (leavesOneOut(request.targets)) return undefined;
  const { lattices, exact } = await planFor(problem);
  if (exact || !lattices?.hasAll) return undefined;
  const sums = await latticeSum(problem, lattices, targets, control, { corrected: true });
  return settle(problem, sums, trustedTail * totalPeak(sources, bandwidth)).length === 0 ? sums : undefined;
}

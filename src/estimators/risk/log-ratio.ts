import { estimateMass } from '../../bandwidth/likelihood.js';
import type { SumRequest } from '../../engine/backend.js';
import type { Job } from '../../engine/job.js';
import { pickSources } from '../../engine/sources.js';
import { pickPoints, type Points } from '../../geometry/points.js';
import { targetPoints, type Targets } from '../../geometry/targets.js';
import type { Window } from '../../geometry/window/window.js';
import { kernelPeak } from '../../kernels/kernel.js';
import type { KernelModel } from '../../model/kernel-estimate.js';
import { squaredKernel } from '../../model/variance/kernel-variance.js';
import { whiten } from '../../model/whitening.js';
import type { PatternState } from '../../pattern/state.js';
import { gather, positiveIndices, sum } from '../../support/arrays.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import { normalTail } from '../../support/special.js';
import type { Groups } from './groups.js';

/**
 * A place has no data where its kernel holds less than this many points, each counted by the kernel's height there
 * over its peak. For a Gaussian, that is over 2.1 bandwidths from a lone point.
 */
const fewestPoints = 0.1;
/** In points: a group's smaller sums are found anew as logarithms, which costs more. */
const leastPlainSum = 1e-6;

/** A group's plain kernel sum. */
interface GroupSum {
  /** The number of events, and what one of them adds to the sum where it lies. */
  readonly size: number;
  readonly onePoint: number;
  /** The integral of the sum under global correction. */
  readonly mass: number;
  readonly request: SumRequest;
  readonly sums: Float64Array;
}

/** The number of events that a group stands for. Amounts, and weights that total less, leave Kish's effective number. */
function sizeOf({ weights, totalWeight, amount }: PatternState): number {
  return Math.max(amount ? 0 : totalWeight, 1 / sum(weights!.map((weight) => (weight / totalWeight) ** 2)));
}

/** The indices of the sums that are below `floor`, among those for which `wanted` is a number. */
function faintAmong(sums: Float64Array, floor: number, wanted: Float64Array): number[] {
  const indices: number[] = [];
  for (let i = 0; i < sums.length; i++) if (sums[i] < floor && wanted[i] >= 0) indices.push(i);
  return indices;
}

/** The logarithms of a request's sums at some of its targets, which are at `places`. */
async function logSumsAt(
  job: Job,
  request: SumRequest,
  places: Points,
  indices: number[],
): Promise<Float64Array> {
  const inLogs = { ...request, floor: undefined, log: true };
  if (indices.length === 0) return new Float64Array(0);
  if (request.targets.kind === 'sources') return gather((await job.sums(inLogs))[0], indices);
  return (await job.sums({ ...inLogs, targets: { kind: 'points', points: pickPoints(places, indices) } }))[0];
}

/** The group's own points alone, in the plane of `points` and `window`. */
function membersOf(group: PatternState, points: Points, window: Window): PatternState {
  return {
    ...group,
    ...pickSources({ points, weights: group.weights }, positiveIndices(group.weights!)),
    window,
  };
}

/** √Var ρ, or NaN where there are no data. ∫_W k² is `roughness` · `squareWeights`, which it takes over. */
function nullErrors(
  f: GroupSum,
  g: GroupSum,
  edgeWeights: Float64Array,
  squareWeights: Float64Array,
  roughness: number,
): Float64Array {
  const spread = (1 / f.size + 1 / g.size) * roughness * (f.mass + g.mass);
  for (let i = 0; i < squareWeights.length; i++) {
    const hasData = f.sums[i] / f.onePoint + g.sums[i] / g.onePoint >= fewestPoints;
    squareWeights[i] = hasData
      ? Math.sqrt((spread * squareWeights[i]) / (edgeWeights[i] * (f.sums[i] + g.sums[i])))
      : NaN;
  }
  return squareWeights;
}

function takeLogarithms(sums: Float64Array): void {
  for (let i = 0; i < sums.length; i++) sums[i] = Math.log(sums[i]);
}

/** Puts ρ in place of the logarithms of the cases' sums, and its p-value in place of the controls'. */
function compare(f: GroupSum, g: GroupSum, standardError: Float64Array, from: number, to: number): void {
  const offset = Math.log(f.mass / g.mass);
  for (let i = from; i < to; i++) {
    const ratio = f.sums[i] - g.sums[i] - offset;
    // A compact kernel may reach one group alone.
    if (Number.isFinite(ratio + standardError[i])) {
      f.sums[i] = ratio;
      g.sums[i] = normalTail(ratio / standardError[i]);
    } else f.sums[i] = g.sums[i] = standardError[i] = NaN;
  }
}

/**
 * ρ = log f − log g, where f and g are the globally corrected estimates of cases and controls, each rescaled to
 * integrate to 1 (Kelsall and Diggle 1995). If the risk is the same everywhere, ρ is about normal with the variance
 * (1/n₁ + 1/n₂) ∫_W k² / (w² p), where p is the same estimate of both together (Hazelton and Davies 2009).
 */
export async function logRatio(
  job: Job,
  { cases, controls, both }: Groups,
  model: KernelModel,
  at: Targets,
): Promise<Record<'values' | 'standardError' | 'pValue', Float64Array>> {
  const { kernel, bandwidth, matrix } = model;
  const { points, window, targets } = matrix ? whiten(matrix, both, at) : { ...both, targets: at };
  const places = targetPoints(targets, points);
  const square = squaredKernel(model, both.dimension);
  // The edge weights cancel in ρ, and its error takes only their roots.
  const edges = { window, points: places, masked: at.kind === 'grid' };
  const edgeWeights = await job.edgeWeights({ ...edges, kernel, bandwidth });
  const squareWeights = await job.edgeWeights({ ...edges, ...square });

  const peak = kernelPeak(kernel, both.dimension) / bandwidth ** both.dimension;
  async function sumOf(group: PatternState): Promise<GroupSum> {
    const members = membersOf(group, points, window);
    const size = sizeOf(members);
    const onePoint = (peak * group.totalWeight) / size;
    // Sums at the pattern's own points need all of those among the sources.
    const sources =
      targets.kind === 'sources'
        ? { points, weights: group.weights }
        : { points: members.points, weights: members.weights };
    const request = { sources, kernel, bandwidths: [bandwidth], targets, floor: leastPlainSum * onePoint };
    const mass = await estimateMass(job, members, { kernel, bandwidth, edge: 'global' });
    return { size, onePoint, mass, request, sums: (await job.sums(request))[0] };
  }
  const [f, g] = [await sumOf(cases), await sumOf(controls)];

  const standardError = nullErrors(f, g, edgeWeights, squareWeights, square.roughness);
  for (const { request, sums } of [f, g]) {
    const faint = faintAmong(sums, request.floor!, standardError);
    takeLogarithms(sums);
    (await logSumsAt(job, request, places, faint)).forEach((log, k) => (sums[faint[k]] = log));
  }
  await inChunks(standardError.length, chunkSizes.light / 4, job, (from, to) =>
    compare(f, g, standardError, from, to),
  );
  return { values: f.sums, standardError, pValue: g.sums };
}

import type { Job } from '../engine/job.js';
import { fitModel, type FittedModel, type KernelSettings } from '../estimators/fit-model.js';
import { containment } from '../geometry/window/contains.js';
import { type Kernel, kernelProfile } from '../kernels/kernel.js';
import type { KernelModel } from '../model/kernel-estimate.js';
import { unmarkedState } from '../pattern/sorted-state.js';
import { type PatternState, sortColumns } from '../pattern/state.js';
import { gather, sum } from '../support/arrays.js';
import { degeneratePattern } from '../support/errors.js';
import { checkLimit } from '../support/limits.js';
import { chunkSizes } from '../support/pace.js';
import type { Random } from '../support/random.js';

/** Resampling gives up after this many proposals, and this many more for each point drawn: seconds of vain work. */
const [spareProposals, proposalsPerPoint] = [1e6, 1e4];

/** The same estimator for another pattern: the bandwidths stay, and adaptive factors are found anew. */
export async function refit(
  job: Job,
  state: PatternState,
  settings: KernelSettings,
  { model, summary }: FittedModel,
): Promise<KernelModel> {
  // A matrix serves as its own pilot.
  const pilotBandwidth =
    settings.adaptive?.pilotBandwidth ?? (model.matrix ? undefined : summary.pilotBandwidth);
  const adaptive = settings.adaptive && { ...settings.adaptive, pilotBandwidth };
  const bandwidth = { bandwidth: model.bandwidth, matrix: model.matrix };
  return (await fitModel(job, state, { ...settings, bandwidth, adaptive })).model;
}

/** Fills `offset` with a draw from the kernel at bandwidth 1. */
function drawOffset(kernel: Kernel, random: Random, offset: number[]): void {
  // (1 − s)^γ lies under exp(−γs), and is proposed from that or, where it is nearly flat, from a cube.
  const rate = kernel.kind === 'gaussian' ? 0.5 : kernel.gamma < 1 ? 0 : kernel.gamma;
  for (;;) {
    let squared = 0;
    for (let a = 0; a < offset.length; a++) {
      offset[a] = rate > 0 ? random.normal() / Math.sqrt(2 * rate) : 2 * random.uniform() - 1;
      squared += offset[a] ** 2;
    }
    if (kernel.kind === 'gaussian') return;
    if (random.uniform() * Math.exp(-rate * squared) < kernelProfile(kernel, squared)) return;
  }
}

/**
 * Tries to move point j by the model's noise, into `position`, and says whether it landed in the window. Noise
 * from the kernel suits a narrow one, and an even draw from the window's box a wide one. Both are exact.
 */
function proposer(
  { points, window, dimension }: PatternState,
  { kernel, bandwidth, matrix, adaptation }: Omit<KernelModel, 'edge'>,
  random: Random,
): (j: number, fromKernel: boolean, position: number[]) => boolean {
  const contains = containment(window);
  const stretches = matrix
    ? [Math.sqrt(matrix[0][0]), bandwidth ** 2 / Math.sqrt(matrix[0][0])]
    : window.min.map(() => bandwidth);
  const shear = matrix ? matrix[0][1] / matrix[0][0] : 0;
  const offset = window.min.map(() => 0);
  return (j, fromKernel, position) => {
    const scale = adaptation ? adaptation.scales[j] : 1;
    if (fromKernel) drawOffset(kernel, random, offset);
    let squared = 0;
    for (let a = 0; a < dimension; a++) {
      const centre = points.axes[a][j] + (a === 1 ? shear * (position[0] - points.axes[0][j]) : 0);
      position[a] = fromKernel
        ? centre + scale * stretches[a] * offset[a]
        : window.min[a] + random.uniform() * (window.max[a] - window.min[a]);
      squared += ((position[a] - centre) / (scale * stretches[a])) ** 2;
    }
    const accepted = fromKernel || random.uniform() < kernelProfile(kernel, squared);
    return accepted && contains(position[0], position[1] ?? 0, position[2]);
  };
}

function doubled(column: Float64Array): Float64Array {
  const longer = new Float64Array(2 * column.length);
  longer.set(column);
  return longer;
}

/** A simulated pattern with these amounts, which are in the order in which its points were drawn. */
export function withAmounts(sample: PatternState, amount: string, drawn: Float64Array): PatternState {
  return { ...sample, amount, weights: gather(drawn, sample.order), totalWeight: sum(drawn) };
}

/**
 * The smooth bootstrap's sample (Cowling, Hall and Phillips 1996): Poisson(n) of the points, drawn with
 * replacement, each moved by kernel noise that keeps it in the window. That is the Poisson process whose
 * intensity is the locally corrected estimate. A weight is so many points to draw from; an amount goes with its point.
 */
export async function resample(
  job: Job,
  state: PatternState,
  noise: Omit<KernelModel, 'edge'>,
  random: Random,
): Promise<PatternState> {
  const { points, weights, amount, window, dimension, totalWeight } = state;
  if (!amount)
    checkLimit(
      'points',
      Math.ceil(totalWeight),
      'Resampling takes the weights as counts: scale them down, or give them as amounts.',
    );
  const propose = proposer(state, noise, random);
  const position = window.min.map(() => 0);
  // The coordinates, and then any amounts. Pages that are never written take no memory.
  const expected = amount ? points.count : totalWeight;
  const room = Math.ceil(expected + 4 * Math.sqrt(expected)) + 1;
  let drawn: Float64Array[] = Array.from(
    { length: dimension + (amount ? 1 : 0) },
    () => new Float64Array(room),
  );
  let count = 0;
  let clock = -Math.log(random.uniform());
  for (let j = 0, proposals = 0; j < points.count; j++) {
    const weight = weights ? weights[j] : 1;
    for (clock -= amount ? Math.sign(weight) : weight; clock < 0; clock -= Math.log(random.uniform())) {
      for (let attempt = 0; ; attempt++) {
        // Counted in proposals, not points: one heavy point, or one in a thin part, can take any time.
        if (++proposals % chunkSizes.medium === 0) await job.pause();
        if (propose(j, attempt % 2 === 0, position)) break;
        if (proposals < spareProposals + proposalsPerPoint * count) continue;
        throw degeneratePattern(
          'The window is too thin to resample in at this bandwidth: nearly all the noise falls outside it. ' +
            'Use a narrower bandwidth.',
        );
      }
      if (count === drawn[0].length) drawn = drawn.map(doubled);
      for (let a = 0; a < dimension; a++) drawn[a][count] = position[a];
      if (amount) drawn[dimension][count] = weight;
      count++;
    }
  }
  const columns = drawn.map((column) => column.subarray(0, count));
  const sample = unmarkedState(state, columns.slice(0, dimension));
  await sortColumns(sample, job);
  return amount ? withAmounts(sample, amount, columns[dimension]) : sample;
}

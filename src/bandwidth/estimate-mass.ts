import type { Job } from '../engine/job.js';
import { pointsOf } from '../geometry/points.js';
import { type Kernel, kernelDeviation } from '../kernels/kernel.js';
import type { KernelModel } from '../model/kernel-estimate.js';
import type { PatternState } from '../pattern/state.js';
import { range } from '../support/arrays.js';
import { chunkSizes, eachPaced } from '../support/pace.js';
import { integrate } from '../support/quadrature.js';
import { normalDensity, normalMass } from '../support/special.js';
import { borderCubature, type Fineness, nodesPerSide } from './border-cubature.js';

/** By dimension, in bandwidths: closer nodes than these would be too many to afford. */
const leastSpacing = [1e-5, 1 / 100, 1 / 12];
/** In standard deviations: where a side stops mattering, and where the integral may stop. Then that one's nodes. */
const [farSide, tailEnd, axisNodes] = [8, 6, 28];

/** How finely the estimate must be sampled, in bandwidths, for its integral to meet the tolerance. */
function finenessFor(tolerance: number, { dimension, points }: PatternState, kernel: Kernel): Fineness {
  const smoothSide = 2 * kernelDeviation(kernel, dimension) * (tolerance / 1e-4) ** (1 / 6);
  if (kernel.kind === 'gaussian') {
    return { reach: 0.5 + Math.sqrt(-2 * Math.log(tolerance)), side: smoothSide };
  }
  // A compact kernel's rim sets the error, which falls as a power of the spacing and averages out over the points.
  const spacing = (3 * tolerance * Math.sqrt(points.count)) ** (1 / (kernel.gamma + (dimension + 1) / 2));
  const side = Math.min(smoothSide, nodesPerSide * Math.max(spacing, leastSpacing[dimension - 1]));
  return { reach: 1, side };
}

/** In a box a Gaussian's integral is a product over the axes, which spares a solid its millions of nodes. */
async function separableMass(job: Job, state: PatternState, h: number): Promise<number> {
  const { points, weights, window } = state;
  function massAlong(a: number, position: number): number {
    const [low, high] = [(window.min[a] - position) / h, (window.max[a] - position) / h];
    if (low < -farSide && high > farSide) return 1;
    const corrected = (u: number): number => normalDensity(u) / normalMass(low - u, high - u);
    return integrate(corrected, Math.max(low, -tailEnd), Math.min(high, tailEnd), axisNodes);
  }
  let total = 0;
  await eachPaced(points.count, chunkSizes.heavy, job.pass(), (j) => {
    total += points.axes.reduce((mass, axis, a) => mass * massAlong(a, axis[j]), weights ? weights[j] : 1);
  });
  return total;
}

/**
 * ∫_W λ̂. Local correction preserves the points' mass, and without correction each keeps the share w(xⱼ).
 * Global correction adds ∫_W S(u) (1 / w(u) − 1) du to that, an integrand that vanishes away from the border.
 */
export async function estimateMass(job: Job, state: PatternState, model: KernelModel): Promise<number> {
  const { points, weights, window, totalWeight, dimension } = state;
  const { kernel, edge, bandwidth, adaptation } = model;
  if (edge === 'local') return totalWeight;
  if (edge === 'global' && dimension === 3 && kernel.kind === 'gaussian' && !adaptation) {
    return separableMass(job, state, bandwidth);
  }
  const sources = { points, weights, scales: adaptation?.scales };
  const kept = await job.edgeWeights({ ...sources, window, kernel, bandwidth });
  let mass = 0;
  for (let j = 0; j < kept.length; j++) mass += (weights ? weights[j] : 1) * kept[j];
  if (edge === 'none') return mass;

  const floor = (totalWeight / window.size) * range(kept)[0];
  const fineness = finenessFor(job.tolerance, state, kernel);
  for await (const nodes of borderCubature(job, window, sources, bandwidth, fineness)) {
    const targets = { kind: 'points', points: pointsOf(nodes.axes) } as const;
    const scales = await adaptation?.scalesAt(job, targets);
    const inside = await job.edgeWeights({ window, kernel, bandwidth, points: targets.points, scales });
    const [sums] = await job.sums({ sources, kernel, bandwidths: [bandwidth], targets, floor });
    for (let i = 0; i < sums.length; i++) mass += nodes.weights[i] * sums[i] * (1 / inside[i] - 1);
  }
  return mass;
}

import { targetPoints } from '../../geometry/targets.js';
import { type Kernel, kernelPeak } from '../../kernels/kernel.js';
import { eachPaced, type Pace } from '../../support/pace.js';
import type { Backend, Control, CriterionRequest, MeanRequest, Means, SumRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { screenOnHost } from '../cpu/screen.js';
import { reduceCriterion, sumRequestFor } from '../criterion.js';
import { referenceEdgeWeights } from './edge-weights.js';

function logProfile(kernel: Kernel, squared: number): number {
  if (kernel.kind === 'gaussian') return -squared / 2;
  if (squared > 1) return -Infinity;
  return kernel.gamma === 0 ? 0 : kernel.gamma * Math.log(1 - squared);
}

/** For each target, hands `visit` log S and every source's share of S. */
async function forEachTarget(
  { sources, kernel, targets }: Omit<SumRequest, 'bandwidths'>,
  bandwidth: number,
  pace: Pace,
  visit: (target: number, logSum: number, shares: Float64Array) => void,
): Promise<void> {
  const { points, weights, scales } = sources;
  const at = targetPoints(targets, points);
  const dimension = points.axes.length;
  const leaveOneOut = targets.kind === 'sources' && targets.leaveOneOut;
  const widths = Float64Array.from({ length: points.count }, (_, j) => bandwidth * (scales?.[j] ?? 1));
  const peak = kernelPeak(kernel, dimension);
  const logPeaks = widths.map(
    (width, j) => Math.log((weights?.[j] ?? 1) * peak) - dimension * Math.log(width),
  );
  const terms = new Float64Array(points.count);

  await eachPaced(at.count, 1, pace, (i) => {
    // Terms are taken relative to the largest, so that nothing underflows.
    let largest = -Infinity;
    for (let j = 0; j < points.count; j++) {
      let squared = 0;
      for (let a = 0; a < dimension; a++) squared += ((at.axes[a][i] - points.axes[a][j]) / widths[j]) ** 2;
      terms[j] = leaveOneOut && i === j ? -Infinity : logPeaks[j] + logProfile(kernel, squared);
      largest = Math.max(largest, terms[j]);
    }
    let total = 0;
    for (let j = 0; j < points.count; j++) total += terms[j] = Math.exp(terms[j] - largest);
    for (let j = 0; j < points.count; j++) terms[j] /= total;
    visit(i, largest === -Infinity ? -Infinity : largest + Math.log(total), terms);
  });
}

async function sums(request: SumRequest, control: Control): Promise<Float64Array[]> {
  const results: Float64Array[] = [];
  for (const [index, bandwidth] of request.bandwidths.entries()) {
    const values: number[] = [];
    const part = stretchOf(control, index, index + 1, request.bandwidths.length);
    await forEachTarget(request, bandwidth, part, (_, logSum) => {
      values.push(request.log ? logSum : Math.exp(logSum));
    });
    results.push(Float64Array.from(values));
  }
  return results;
}

async function criteria(request: CriterionRequest, control: Control): Promise<number[]> {
  return (await sums(sumRequestFor(request), control)).map((values) => reduceCriterion(request, values));
}

async function means(request: MeanRequest, control: Control): Promise<Means> {
  const { channels, values, targets, sources } = request;
  const { count } = targetPoints(targets, sources.points);
  const result = { means: new Float64Array(count * channels), logSums: new Float64Array(count) };
  await forEachTarget(request, request.bandwidth, control, (i, logSum, shares) => {
    result.logSums[i] = logSum;
    for (let j = 0; j < shares.length; j++) {
      for (let c = 0; c < channels; c++)
        result.means[i * channels + c] += shares[j] * values[j * channels + c];
    }
  });
  return result;
}

/** Every pair in float64, as the formulas have it. The oracle for the other back ends: never optimised. */
export const referenceBackend: Backend = {
  name: 'reference',
  batchSize: 1,
  sums,
  criteria,
  screen: (request, control) => screenOnHost({ sums }, request, control),
  means,
  edgeWeights: referenceEdgeWeights,
  close() {},
};

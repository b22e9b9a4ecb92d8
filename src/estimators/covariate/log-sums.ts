import type { SumRequest } from '../../engine/backend.js';
import type { Job } from '../../engine/job.js';
import { targetCount, targetPoints } from '../../geometry/targets.js';
import { type Kernel, kernelPeak } from '../../kernels/kernel.js';
import { sum } from '../../support/arrays.js';
import { counted, tooLarge } from '../../support/errors.js';
import { eachPaced } from '../../support/pace.js';

/** The engine sums in up to this many dimensions. */
export const engineDimensions = 3;
/** Some minutes of work on the host. */
const mostPairs = 2e10;
/** A term this far below the largest, in its logarithm, is lost to rounding. */
const negligible = -40;

export function logPeak(kernel: Kernel, dimension: number, bandwidth: number): number {
  return Math.log(kernelPeak(kernel, dimension)) - dimension * Math.log(bandwidth);
}

function checkPairs(pairs: number): void {
  if (pairs <= mostPairs) return;
  throw tooLarge(
    `More than ${engineDimensions} covariates are summed pair by pair, and ${counted(pairs, 'pair')} ` +
      `is over the limit of ${counted(mostPairs, 'pair')}. Use coarser rasters, or reduce the covariates to ${engineDimensions}.`,
  );
}

/**
 * Every pair in float64: in many dimensions few pairs are far apart, so a tree would save little. The reference
 * back end does the same, but as the oracle it must not take the shortcuts that this does.
 */
async function hostLogSums(job: Job, request: SumRequest, bandwidth: number): Promise<Float64Array> {
  const { sources, kernel, targets } = request;
  const { points, weights } = sources;
  const at = targetPoints(targets, points);
  const logScale = logPeak(kernel, points.axes.length, bandwidth);
  const logWeights = weights?.map(Math.log) ?? new Float64Array(points.count);
  const terms = new Float64Array(points.count);

  function logSumAt(i: number): number {
    terms.fill(0);
    for (const [a, axis] of points.axes.entries()) {
      const position = at.axes[a][i];
      for (let j = 0; j < terms.length; j++) terms[j] += (axis[j] - position) * (axis[j] - position);
    }
    if (targets.kind === 'sources' && targets.leaveOneOut) terms[i] = Infinity;
    let largest = -Infinity;
    for (let j = 0; j < terms.length; j++) {
      const squared = terms[j] / (bandwidth * bandwidth);
      if (kernel.kind === 'gaussian') terms[j] = logWeights[j] - squared / 2;
      else if (squared > 1) terms[j] = -Infinity;
      else terms[j] = logWeights[j] + (kernel.gamma && kernel.gamma * Math.log(1 - squared));
      if (terms[j] > largest) largest = terms[j];
    }
    let total = 0;
    for (let j = 0; j < terms.length; j++)
      if (terms[j] - largest > negligible) total += Math.exp(terms[j] - largest);
    return logScale + largest + Math.log(total);
  }

  const logSums = new Float64Array(at.count);
  await eachPaced(at.count, 1, job.pass(), (i) => (logSums[i] = logSumAt(i)));
  return logSums;
}

/** log S for each request and each of its bandwidths, in any number of dimensions. */
export async function logSums(job: Job, requests: readonly SumRequest[]): Promise<Float64Array[][]> {
  if (requests.every(({ sources }) => sources.points.axes.length <= engineDimensions))
    return job.sumsOfAll(requests.map((request) => ({ ...request, log: true })));
  checkPairs(
    sum(requests.map(({ sources: { points }, targets }) => points.count * targetCount(targets, points))),
  );
  const results: Float64Array[][] = requests.map(() => []);
  for (const [r, request] of requests.entries())
    for (const bandwidth of request.bandwidths) results[r].push(await hostLogSums(job, request, bandwidth));
  return results;
}

import { type Column, evenSample, sampleOf } from '../engine/columns.js';
import type { Job } from '../engine/job.js';
import { pickSources, type Sources } from '../engine/sources.js';
import { pickPoints } from '../geometry/points.js';
import type { KernelModel } from '../model/kernel-estimate.js';
import type { PatternState } from '../pattern/state.js';
import { rounded, wordedWarning } from '../support/errors.js';
import { mention, worded } from '../support/wording.js';

/** Every so many of an even sample is held out, and at most this many. */
const [heldOutStride, mostHeldOut] = [5, 100];
const fewestHeldOut = 8;
/** The narrower bandwidths that are tried, as divisors. */
const narrowings = [4, 16];
/** They are mixed with this share of the estimate itself, so that one stray point cannot veto them. */
const keptShare = 0.1;
/** In nats a point: held-out points are then found at 1.5 times the intensity. */
const leastGain = 0.4;
const standardErrors = 2;
const tolerance = 1e-2;

/** Every `stride`th point is held out, and the others train. Copies of a held-out position train nothing. */
function splitSample({ points, weights }: Sources): { heldOut: number[]; training: number[] } {
  const weighted = Array.from({ length: points.count }, (_, i) => i).filter((i) => weights?.[i] !== 0);
  const stride = Math.max(heldOutStride, Math.ceil(points.count / mostHeldOut));
  const heldOut = weighted.filter((_, k) => k % stride === 0);
  const positionOf = (i: number): string => points.axes.map((axis) => axis[i]).join();
  const taken = new Set(heldOut.map(positionOf));
  const xs = new Set(heldOut.map((i) => points.axes[0][i]));
  return {
    heldOut,
    training: weighted.filter((i) => !(xs.has(points.axes[0][i]) && taken.has(positionOf(i)))),
  };
}

/**
 * Cronie and Van Lieshout's bandwidth finds the trend beneath clusters, which is often not what is wanted. This warns
 * where a far narrower one predicts held-out points far better.
 */
export async function warnIfOversmoothed(
  whole: Job,
  state: PatternState,
  model: KernelModel<Column>,
): Promise<void> {
  const { points, weights, window } = state;
  const sample = pickSources({ points, weights }, evenSample(points.count));
  const { heldOut, training } = splitSample(sample);
  if (heldOut.length < fewestHeldOut) return;
  const job = whole.onHost().withTolerance(tolerance);
  const { kernel, bandwidth, adaptation } = model;
  const scales = adaptation && sampleOf(adaptation.scales);
  const sources = pickSources({ ...sample, scales }, Uint32Array.from(training));
  const targets = { kind: 'points', points: pickPoints(sample.points, heldOut) } as const;
  const floor = (state.totalWeight * training.length) / points.count / window.size;
  // A wide kernel loses mass over the edge. Narrow ones lose less, so they go uncorrected, which favours silence.
  const [wide] = await job.sums({ sources, kernel, bandwidths: [bandwidth], targets, floor });
  const kept = await job.edgeWeights({ window, kernel, bandwidth, points: targets.points });
  const narrow = await job.sums({
    sources,
    kernel,
    bandwidths: narrowings.map((each) => bandwidth / each),
    targets,
    floor,
  });

  const gains = narrow.map((sums) => {
    const logs = sums.map((sum, i) =>
      Math.log(keptShare + (1 - keptShare) * (wide[i] > 0 ? (sum * kept[i]) / wide[i] : 1)),
    );
    const mean = logs.reduce((total, log) => total + log) / logs.length;
    const error = Math.sqrt(logs.reduce((total, log) => total + (log - mean) ** 2, 0)) / logs.length;
    return mean > standardErrors * error ? mean : 0;
  });
  const gain = Math.max(...gains);
  if (gain < leastGain) return;
  const finding =
    `The bandwidth of ${rounded(bandwidth)} shows the trend and smooths away clusters: with one of ` +
    `${rounded(bandwidth / narrowings[gains.indexOf(gain)])}, held-out points fall where the map is ${Number(Math.exp(gain).toPrecision(2))} times as high.`;
  job.warn(
    wordedWarning(
      'oversmoothed',
      worded`${finding} To see the clusters, use ${mention('multiscale', true)}.`,
    ),
  );
}

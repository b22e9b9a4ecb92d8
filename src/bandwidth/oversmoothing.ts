import type { Column } from '../engine/columns.js';
import type { Job } from '../engine/job.js';
import { pickSources } from '../engine/sources.js';
import { pickPoints } from '../geometry/points.js';
import type { KernelModel } from '../model/kernel-estimate.js';
import type { PatternState } from '../pattern/state.js';
import { rounded, wordedWarning } from '../support/errors.js';
import { mention, worded } from '../support/wording.js';

/** The check looks at this many points of an even sample at most, and at no more than a small share of a pattern. */
const [fewestSampled, mostSampled, sampledShare] = [160, 2000, 1 / 16];
/** Every so many of the sample is held out, and at most this many. */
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

/** Every `stride`th point, held out or for training. Copies of a held-out position train nothing. */
function splitSample({ points, weights }: PatternState): { heldOut: number[]; training: number[] } {
  const size = Math.min(
    points.count,
    mostSampled,
    Math.max(fewestSampled, Math.floor(sampledShare * points.count)),
  );
  const sample = Array.from({ length: size }, (_, k) => Math.floor((k * points.count) / size));
  const weighted = sample.filter((i) => weights?.[i] !== 0);
  const stride = Math.max(heldOutStride, Math.ceil(size / mostHeldOut));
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
  const { heldOut, training } = splitSample(state);
  if (heldOut.length < fewestHeldOut) return;
  const job = whole.onHost().withTolerance(tolerance);
  const { kernel, bandwidth, adaptation } = model;
  const { points, weights, window } = state;
  const indices = Uint32Array.from(training);
  const scales = adaptation && (await whole.read(adaptation.scales, indices));
  const sources = { ...pickSources({ points, weights }, indices), scales };
  const targets = { kind: 'points', points: pickPoints(points, heldOut) } as const;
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

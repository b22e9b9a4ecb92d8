import {
  bisect,
  highestInGap,
  interpolate,
  nearestFirst,
  precision,
  type Sample,
  type SearchSettings,
  type Step,
} from './samples.js';

/** In log h. Samples this far apart pin an analytic peak down, and any closer would magnify the sums' errors. */
const stencil = 0.06;
/** A criterion with kinks is allowed this many times the curvature that its samples show, in either sense. */
const kinkAllowance = 4;
/** (3 − √5) / 2. */
export const goldenSection = 0.382;

/** The middles of the gaps, away from the best sample, that might hide a higher peak. */
function rivalTrials(
  samples: readonly Sample[],
  best: number,
  { smooth, resolution }: SearchSettings,
): number[] {
  const isPeak = (i: number): boolean =>
    [samples[i - 1], samples[i + 1]].every((other) => !other || other.value <= samples[i].value);
  function mayHidePeak(i: number): boolean {
    // An analytic criterion hides no peak on a steady flank, however much that curves.
    if (smooth && !isPeak(i) && !isPeak(i + 1)) return false;
    // Any other may be at its highest just where it stops being −∞.
    if (samples[i].value === -Infinity) return !smooth && samples[i + 1].value > -Infinity;
    return (
      highestInGap(samples, i, (seen) => (smooth ? seen : kinkAllowance * Math.abs(seen))) >
      samples[best].value
    );
  }
  return samples.slice(0, -1).flatMap(({ at }, i) => {
    const width = samples[i + 1].at - at;
    const isOpen = i !== best && i + 1 !== best && width > Math.max(resolution, 2 * precision);
    return isOpen && mayHidePeak(i) ? at + width / 2 : [];
  });
}

/** The peak of a quartic, if a cubic agrees; or the trials that would make that safe; or nothing, if none would. */
function interpolatePeak(samples: readonly Sample[], best: number): Step | undefined {
  const [low, high] = [samples[best - 1] ?? samples[best], samples[best + 1] ?? samples[best]];
  const peakOf = (nodes: readonly Sample[]): number =>
    bisect((at) => interpolate(nodes, at).slope > 0, low.at, high.at);
  const near = nearestFirst(samples, peakOf([...new Set([low, samples[best], high])])).slice(0, 5);
  if (near.length < 5 || near.some(({ value }) => value === -Infinity)) return undefined;
  const peak = peakOf(near);
  const error = Math.abs(peak - peakOf(near.slice(0, 4)));
  if (error < precision / 2 && Math.abs(near[1].at - peak) < 2 * stencil) return peak;
  const trials = [peak - stencil, peak, peak + stencil]
    .filter((at) => at > samples[0].at && at < samples[samples.length - 1].at)
    .filter((at) => samples.every((sample) => Math.abs(sample.at - at) > stencil / 2));
  return trials.length > 0 ? trials : undefined;
}

/** Narrows the gaps on either side of the best sample, with no trust in the criterion's shape. */
function sectionSearch(samples: readonly Sample[], best: number, batchSize: number): Step {
  const { at } = samples[best];
  const gaps = [samples[best - 1], samples[best + 1]]
    .map((other) => (other ? other.at - at : 0))
    .filter((gap) => Math.abs(gap) > 2 * precision)
    .sort((a, b) => Math.abs(b) - Math.abs(a));
  if (gaps.length === 0) return at;
  if (batchSize === 1) return [at + goldenSection * gaps[0]];
  const pieces = Math.min(4, Math.ceil(batchSize / 2)) + 1;
  return gaps.flatMap((gap) => Array.from({ length: pieces - 1 }, (_, i) => at + (gap * (i + 1)) / pieces));
}

/** The next step towards the highest peak, from samples in ascending order. Values of −∞ are allowed. */
export function stepToPeak(samples: readonly Sample[], settings: SearchSettings): Step {
  const highest = Math.max(...samples.map(({ value }) => value));
  // A plateau that runs to an end of the range has its peak there.
  const last = samples.length - 1;
  const best = samples[last].value === highest ? last : samples.findIndex(({ value }) => value === highest);
  const rivals = rivalTrials(samples, best, settings);
  const step =
    (settings.smooth ? interpolatePeak(samples, best) : undefined) ??
    sectionSearch(samples, best, settings.batchSize);
  if (rivals.length === 0) return step;
  const isNew = (at: number): boolean => rivals.every((rival) => Math.abs(rival - at) > precision);
  return typeof step === 'number' ? rivals : [...rivals, ...step.filter(isNew)];
}

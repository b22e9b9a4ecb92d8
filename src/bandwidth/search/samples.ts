// What the searches for a root and for a peak share. They stay two because they rule out rivals differently: a
// bound on the slope clears the gaps below a root, while a higher peak may hide anywhere in the range.

/** A criterion's value at log h. */
export interface Sample {
  readonly at: number;
  readonly value: number;
}

export interface SearchSettings {
  /** Whether the criterion is analytic, as with Gaussian kernels, so that interpolation can be trusted. */
  readonly smooth: boolean;
  /** In log h: the narrowest gap between samples that is searched for a rival root or peak. */
  readonly resolution: number;
  readonly batchSize: number;
}

/** In log h: the answer, or else the trials to evaluate next. */
export type Step = number | number[];

/** In log h; half the 0.1% that is promised. */
export const precision = 5e-4;
/** Leaves 1e-12 of an interval. */
const bisections = 40;

export const ascending = (a: Sample, b: Sample): number => a.at - b.at;

export function nearestFirst(samples: readonly Sample[], at: number): Sample[] {
  return samples.toSorted((a, b) => Math.abs(a.at - at) - Math.abs(b.at - at));
}

/** The polynomial through the samples, by Newton's divided differences. */
export function interpolate(samples: readonly Sample[], at: number): { value: number; slope: number } {
  const differences = samples.map(({ value }) => value);
  for (let order = 1; order < samples.length; order++) {
    for (let i = samples.length - 1; i >= order; i--) {
      differences[i] = (differences[i] - differences[i - 1]) / (samples[i].at - samples[i - order].at);
    }
  }
  let [value, slope] = [0, 0];
  for (let i = samples.length - 1; i >= 0; i--) {
    slope = slope * (at - samples[i].at) + value;
    value = value * (at - samples[i].at) + differences[i];
  }
  return { value, slope };
}

/** Where `holds` stops holding, between `low` and `high`. */
export function bisect(holds: (at: number) => boolean, low: number, high: number): number {
  for (let i = 0; i < bisections; i++) {
    const middle = (low + high) / 2;
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** The second derivative about sample i, negated; 0 at an end or beside −∞. */
function concavity(samples: readonly Sample[], i: number): number {
  const [left, middle, right] = [samples[i - 1], samples[i], samples[i + 1]];
  const slope = (a: Sample, b: Sample): number => (b.value - a.value) / (b.at - a.at);
  const value = left && right ? (2 * (slope(left, middle) - slope(middle, right))) / (right.at - left.at) : 0;
  return Number.isFinite(value) ? value : 0;
}

/**
 * How high the criterion might rise between samples i and i + 1: twice as far as a parabola would. `assumed` gives
 * the concavity to allow for in the gap, from that at either end.
 */
export function highestInGap(
  samples: readonly Sample[],
  i: number,
  assumed: (seen: number) => number,
): number {
  const [left, right] = [samples[i], samples[i + 1]];
  const most = Math.max(0, assumed(concavity(samples, i)), assumed(concavity(samples, i + 1)));
  return Math.max(left.value, right.value) + (most * (right.at - left.at) ** 2) / 4;
}

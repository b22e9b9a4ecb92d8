/** A criterion's value at log h. Greater is better, and −∞ is allowed. */
export interface Sample {
  readonly at: number;
  readonly value: number;
}

export interface PeakProblem {
  readonly smooth: boolean;
  /** In log h: no narrower gap is searched for a rival peak. */
  readonly resolution: number;
  readonly batchSize: number;
}

/** In log h; half the 0.1% that is promised. */
const precision = 5e-4;
/** Samples this far apart pin an analytic peak down, and any closer would magnify the errors of the sums. */
const stencil = 0.06;

const slope = (a: Sample, b: Sample): number => (b.value - a.value) / (b.at - a.at);

/** The slope at `at` of the polynomial through the samples, by Newton's divided differences. */
function slopeAt(samples: readonly Sample[], at: number): number {
  const differences = samples.map(({ value }) => value);
  let [product, derivative, total] = [1, 0, 0];
  for (let order = 1; order < samples.length; order++) {
    for (let i = samples.length - 1; i >= order; i--) {
      differences[i] = (differences[i] - differences[i - 1]) / (samples[i].at - samples[i - order].at);
    }
    derivative = derivative * (at - samples[order - 1].at) + product;
    product *= at - samples[order - 1].at;
    total += differences[order] * derivative;
  }
  return total;
}

/** Where that polynomial peaks between `low` and `high`. */
function summit(samples: readonly Sample[], low: number, high: number): number {
  for (let i = 0; i < 40; i++) {
    const middle = (low + high) / 2;
    if (slopeAt(samples, middle) > 0) low = middle;
    else high = middle;
  }
  return low;
}

/** Half the second derivative about sample i, negated; 0 at an end or a cliff. */
function bend(samples: readonly Sample[], i: number): number {
  const [left, middle, right] = [samples[i - 1], samples[i], samples[i + 1]];
  const value = left && right ? (slope(left, middle) - slope(middle, right)) / (right.at - left.at) : 0;
  return Number.isFinite(value) ? value : 0;
}

/** How high the criterion might rise between samples i and i + 1, going by how it bends nearby. */
function potential(samples: readonly Sample[], i: number, smooth: boolean): number {
  const [left, right] = [samples[i], samples[i + 1]];
  // Next to a cliff, the criterion may be at its highest right on the brink.
  if (left.value === -Infinity) return right.value > -Infinity && !smooth ? Infinity : right.value;
  const bends = [bend(samples, i), bend(samples, i + 1)].map((each) => (smooth ? each : 4 * Math.abs(each)));
  return Math.max(left.value, right.value) + (Math.max(0, ...bends) * (right.at - left.at) ** 2) / 2;
}

/** The middles of the gaps, away from the best sample, that might hide a higher peak. */
function rivalPlaces(samples: readonly Sample[], best: number, problem: PeakProblem): number[] {
  const isPeak = (i: number): boolean =>
    [samples[i - 1], samples[i + 1]].every((other) => !other || other.value <= samples[i].value);
  const places: number[] = [];
  for (let i = 0; i + 1 < samples.length; i++) {
    const width = samples[i + 1].at - samples[i].at;
    if (i === best || i + 1 === best || width <= Math.max(problem.resolution, 2 * precision)) continue;
    // An analytic criterion hides no peak on a steady flank, however much that bends.
    const onFlank = problem.smooth && !isPeak(i) && !isPeak(i + 1);
    if (!onFlank && potential(samples, i, problem.smooth) > samples[best].value) {
      places.push(samples[i].at + width / 2);
    }
  }
  return places;
}

/** The peak by interpolation, or the places that would make that safe. Nothing where it is of no use. */
function interpolatePeak(samples: readonly Sample[], best: number): number | number[] | undefined {
  const [low, high] = [samples[best - 1] ?? samples[best], samples[best + 1] ?? samples[best]];
  const nearestTo = (at: number): Sample[] =>
    [...samples].sort((a, b) => Math.abs(a.at - at) - Math.abs(b.at - at)).slice(0, 5);
  const near = nearestTo(summit([...new Set([low, samples[best], high])], low.at, high.at));
  if (near.length < 5 || near.some(({ value }) => value === -Infinity)) return undefined;
  const guess = summit(near, low.at, high.at);
  const doubt = Math.abs(guess - summit(near.slice(0, 4), low.at, high.at));
  if (doubt < precision / 2 && Math.abs(near[1].at - guess) < 2 * stencil) return guess;
  const places = [guess - stencil, guess, guess + stencil].filter(
    (at) =>
      at > samples[0].at &&
      at < samples[samples.length - 1].at &&
      samples.every((sample) => Math.abs(sample.at - at) > stencil / 2),
  );
  return places.length > 0 ? places : undefined;
}

/** Narrows the gaps on either side of the best sample, with no trust in the criterion's shape. */
function closeIn(samples: readonly Sample[], best: number, batchSize: number): number | number[] {
  const { at } = samples[best];
  const gaps = [samples[best - 1], samples[best + 1]]
    .map((other) => (other ? other.at - at : 0))
    .filter((gap) => Math.abs(gap) > 2 * precision)
    .sort((a, b) => Math.abs(b) - Math.abs(a));
  if (gaps.length === 0) return at;
  if (batchSize === 1) return [at + 0.382 * gaps[0]];
  const pieces = Math.min(4, Math.ceil(batchSize / 2)) + 1;
  return gaps.flatMap((gap) => Array.from({ length: pieces - 1 }, (_, i) => at + (gap * (i + 1)) / pieces));
}

/** From samples in ascending order: where the highest peak is, or else the places to sample next. */
export function nextPlaces(samples: readonly Sample[], problem: PeakProblem): number | number[] {
  const highest = Math.max(...samples.map(({ value }) => value));
  // A plateau that runs to an end of the range has its peak there.
  const last = samples.length - 1;
  const best = samples[last].value === highest ? last : samples.findIndex(({ value }) => value === highest);
  const rivals = rivalPlaces(samples, best, problem);
  const move =
    (problem.smooth ? interpolatePeak(samples, best) : undefined) ??
    closeIn(samples, best, problem.batchSize);
  if (rivals.length === 0) return move;
  const isNew = (at: number): boolean => rivals.every((rival) => Math.abs(rival - at) > precision);
  return typeof move === 'number' ? rivals : [...rivals, ...move.filter(isNew)];
}

import { sum } from '../support/arrays.js';

export type Valued = { readonly values: ArrayLike<number> };
export type Domain = [low: number, high: number];
export type Curve = 'linear' | 'sqrt' | 'log';

/** A kernel's tails fall without end, and below this share of the mean they would take up the whole scale. */
const logFloor = 0.01;

// The rest were set by eye, on maps of earthquakes, crimes, trees and towns.
/** So large a share of the cells may run past an end of an automatic scale. */
const extremeShare = 3e-4;
/** They do so only where they would stretch the scale by more than this. */
const mostStretch = 1.5;
/** An automatic log scale starts above these shares of the cells and of the mass, so a faint floor takes no colours. */
const [floorCells, floorMass] = [0.05, 0.004];
/** The mildest curve is taken that lifts all but a small share of the mass this far up the scale. */
const [faintMass, visiblePosition] = [0.05, 0.1];
/** An automatic scale ends at least this many times above the least value, so that a nearly even map looks even. */
const headroom = 2;

const quantileSteps = 64;
/** Ranks are read from an even sample of about this many cells, which is quick to sort. */
const mostRanked = 2 ** 18;

/** The least and greatest finite values, and the mean of their positive parts. */
export function survey(rasters: readonly Valued[]): { low: number; high: number; mean: number } {
  let [low, high, mean, count] = [Infinity, -Infinity, 0, 0];
  for (const { values } of rasters) {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (!Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
      mean += (Math.max(value, 0) - mean) / ++count;
    }
  }
  return { low, high, mean };
}

/** The finite values, or an even sample of them, in rising order. */
function ranked(rasters: readonly Valued[]): Float64Array {
  const cells = rasters.reduce((total, { values }) => total + values.length, 0);
  // A stride that is no whole number cannot fall into step with the columns.
  const stride = cells > mostRanked ? cells / mostRanked + Math.SQRT1_2 : 1;
  const sample: number[] = [];
  for (const { values } of rasters) {
    for (let at = 0; at < values.length; at += stride) {
      if (Number.isFinite(values[Math.floor(at)])) sample.push(values[Math.floor(at)]);
    }
  }
  return Float64Array.from(sample).sort();
}

const quantile = (sorted: Float64Array, share: number): number =>
  sorted[Math.round(share * (sorted.length - 1))];

/** Rounding noise on a constant surface is not to be stretched over the scheme. */
export const differ = (low: number, high: number): boolean => high - low > 1e-9 * Math.abs(high);

/** The domain that spans every value. */
export function fitDomain(rasters: readonly Valued[], transform: Curve | 'quantile'): Domain {
  const { low, high, mean } = survey(rasters);
  const flat = !differ(low, high);
  if (transform === 'log') {
    if (!(mean * logFloor > 0)) return [1, 10];
    return [flat ? high / 10 : Math.max(low, mean * logFloor), high];
  }
  if (flat) return high > 0 ? [0, high] : high < 0 && high > -Infinity ? [high, 0] : [0, 1];
  return [transform !== 'quantile' && low > 0 && low < high / 10 ? 0 : low, high];
}

/** The values that part the cells inside a domain into equal shares. Ties take one step, however many they are. */
export function fitBreaks(rasters: readonly Valued[], [low, high]: Readonly<Domain>): number[] {
  const inside = ranked(rasters).filter((value) => differ(low, value) && differ(value, high));
  const steps = Math.min(quantileSteps, inside.length + 1);
  return Array.from(
    { length: steps - 1 },
    (_, i) => inside[Math.floor(((i + 1) * inside.length) / steps)],
  ).filter((value, i, all) => i === 0 || differ(all[i - 1], value));
}

/** The range of the values, less the few extreme ones that would leave the rest no colours. */
function usualRange(sorted: Float64Array, least: number, greatest: number): Domain {
  // Empty cells do not count, or the one cluster of a sparse map would pass for extreme.
  const filled = sorted.filter((value) => value !== 0);
  const [low, high] = [
    least < 0 ? quantile(filled, extremeShare) : least,
    quantile(filled, 1 - extremeShare),
  ];
  // Where the rest is even, the extremes are all that there is to see.
  if (!(high > low && high > headroom * low)) return [least, greatest];
  const slack = (mostStretch - 1) * (high - low);
  return [low - least > slack ? low : least, greatest - high > slack ? high : greatest];
}

/** The value below which the cells hold a share of the mass. The values rise, and none is negative. */
function massQuantile(sorted: Float64Array, share: number): number {
  const shares = sorted.map((value) => value / sorted[sorted.length - 1]);
  let left = share * sum(shares);
  return sorted[shares.findIndex((each) => (left -= each) <= 0)];
}

/** Takes in zero, so that colours are in proportion to values. Probabilities stay at or below 1. */
function fromZero([low, high]: Domain): Domain {
  if (low < 0 && high > 0) return [low, high];
  if (low < 0) return [-fromZero([-high, -low])[1], 0];
  return [0, Math.min(Math.max(high, headroom * low), high <= 1 ? 1 : Number.MAX_VALUE)];
}

/** A curve and a domain under which the structure shows. A domain that is given is kept. */
export function fitAuto(rasters: readonly Valued[], given?: Domain): { transform: Curve; domain: Domain } {
  const { low: least, high: greatest } = survey(rasters);
  if (least > greatest || (least === 0 && greatest === 0))
    return { transform: 'linear', domain: given ?? [0, 1] };
  const sorted = ranked(rasters);
  const [low, high] = given ?? usualRange(sorted, least, greatest);
  const shown = sorted.map((value) => Math.min(Math.max(value, 0), high));
  const faint = massQuantile(shown, faintMass) / high;
  if (low < 0 || !(faint < visiblePosition))
    return { transform: 'linear', domain: given ?? fromZero([low, high]) };
  const floor = given ? low : Math.max(quantile(shown, floorCells), massQuantile(shown, floorMass));
  return Math.sqrt(faint) >= visiblePosition || floor === 0
    ? { transform: 'sqrt', domain: given ?? [0, high] }
    : { transform: 'log', domain: [floor, high] };
}

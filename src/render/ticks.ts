import { type ColourScale, scalePosition } from './colour-scale.js';

export const superscripts = '⁰¹²³⁴⁵⁶⁷⁸⁹⁻';

export interface Tick {
  readonly label: string;
  /** From 0 to 1 along the scale. */
  readonly position: number;
}

/** A decimal where that is short, else a power of ten: "0.025", "12,000", "2×10⁻⁷". */
export function formatNumber(value: number, digits = 12): string {
  const size = Math.abs(value);
  const sign = value < 0 ? '−' : '';
  const [mantissa, exponent] = size
    .toExponential(digits - 1)
    .split('e')
    .map(Number);
  if (exponent >= -4 && exponent < 7) {
    return sign + size.toLocaleString('en-US', { maximumSignificantDigits: digits });
  }
  const power = String(exponent).replace(/./g, (each) => superscripts[each === '-' ? 10 : Number(each)]);
  return `${sign}${mantissa === 1 ? '' : `${mantissa}×`}10${power}`;
}

/** At most `count + 1` multiples of 1, 2 or 5 times a power of ten, from `low` to `high`. */
export function roundValues(low: number, high: number, count: number): number[] {
  const least = high / count - low / count;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least * (1 - 1e-9)) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  if (!(step < Infinity && length >= 1 && length <= count + 1)) return [low, high];
  return Array.from({ length }, (_, i) => (first + i) * step);
}

/** The breaks of a quantile scale, rounded to ever more digits. */
function roundedBreaks({ domain: [low, high], breaks = [] }: ColourScale): number[] {
  const stops = [low, high, ...breaks];
  const powers = stops.map(
    (value) => Math.sign(value) * Number(`1e${Math.round(Math.log10(Math.abs(value) || 1))}`),
  );
  const roundings = [1, 2, 3, 4, 6].flatMap((digits) =>
    stops.map((value) => Number(value.toPrecision(digits))),
  );
  return [...powers, ...roundings].filter((value) => value >= low && value <= high);
}

/** Values for a curved scale, the roundest first. */
function candidates(scale: ColourScale): number[] {
  if (scale.transform === 'quantile') return roundedBreaks(scale);
  const { transform, domain } = scale;
  const [low, high] = domain;
  const even = [2, 5, 10].flatMap((count) => roundValues(low, high, count));
  if (low < 0 || high < 8 * low) return even;
  const top = Math.floor(Math.log10(high));
  const decades = transform === 'log' ? top - Math.floor(Math.log10(low)) + 1 : 3;
  const multiples = (factor: number): number[] =>
    Array.from({ length: decades }, (_, i) => Number(`${factor}e${top - i}`));
  const factors = transform === 'sqrt' ? [1, 5, 2, 3, 4, 6, 8] : decades > 3 ? [1] : [1, 5, 2];
  return [0, ...factors.flatMap(multiples)].filter((value) => value >= low && value <= high);
}

/** Round values along a scale whose labels do not collide. `room` is the scale's length in characters. */
export function scaleTicks(scale: ColourScale, room: number): Tick[] {
  const position = scalePosition(scale);
  const toTick = (value: number): Tick => ({ label: formatNumber(value), position: position(value) });
  const apart = (a: Tick, b: Tick): boolean =>
    Math.abs(a.position - b.position) * room >= Math.max(5, (a.label.length + b.label.length) / 2 + 2);
  if (scale.transform === 'linear') {
    for (let count = 7; count > 1; count--) {
      const ticks = roundValues(...scale.domain, count).map(toTick);
      if (ticks.every((tick, i) => i === 0 || apart(tick, ticks[i - 1]))) return ticks;
    }
  }
  const ticks: Tick[] = [];
  for (const tick of candidates(scale).map(toTick)) {
    if (ticks.every((other) => apart(tick, other))) ticks.push(tick);
  }
  return ticks.sort((a, b) => a.position - b.position);
}

// The ways to cut a pattern's times into periods, for the time slider.
import type { Times, TimeSpan } from './protocol.js';

const [minute, hour] = [60_000, 3_600_000];
export const day = 24 * hour;

/** Periods of one length, numbered so that consecutive ones have consecutive numbers. */
interface Calendar {
  readonly name: string;
  numberOf(time: number): number;
  startOf(number: number): number;
}

export interface Periods {
  readonly name: string;
  readonly spans: readonly TimeSpan[];
}

/** About one to a pixel of the slider. */
const mostPeriods = 400;

const even = (name: string, length: number, origin = 0): Calendar => ({
  name,
  numberOf: (time) => Math.floor((time - origin) / length),
  startOf: (number) => origin + number * length,
});

const months = (name: string, count: number): Calendar => ({
  name,
  numberOf(time) {
    const date = new Date(time);
    return Math.floor((12 * (date.getUTCFullYear() - 1970) + date.getUTCMonth()) / count);
  },
  startOf: (number) => Date.UTC(1970, number * count),
});

const firstMonday = 4 * day;

function calendarsFor({ first, last, kind }: Times): Calendar[] {
  if (kind === 'integers' || kind === 'numbers') {
    const power = Math.floor(Math.log10(last - first));
    return [0, 1, 2]
      .map((less) => Number(`1e${power - less}`))
      .filter((length) => kind === 'numbers' || length >= 1)
      .map((length) => even(`By ${length}`, length));
  }
  return [
    months('By century', 1200),
    months('By decade', 120),
    months('By year', 12),
    months('By month', 1),
    even('By week', 7 * day, firstMonday),
    even('By day', day),
    ...(kind === 'instants'
      ? [even('By hour', hour), even('By minute', minute), even('By second', 1000)]
      : []),
  ];
}

/** Those that suit a slider, the longest periods first. There are none where all times are equal. */
export function periodsOf(times: Times): Periods[] {
  return calendarsFor(times).flatMap(({ name, numberOf, startOf }) => {
    const first = numberOf(times.first);
    const length = numberOf(times.last) - first + 1;
    if (!(length > 1 && length <= mostPeriods)) return [];
    return {
      name,
      spans: Array.from({ length }, (_, i) => [startOf(first + i), startOf(first + i + 1)] as const),
    };
  });
}

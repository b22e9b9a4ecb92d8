import { monthNamed } from './month-names.js';

export const dateOrders = ['dmy', 'mdy', 'ymd'] as const;

/** The order of day, month and year in dates such as 5/11/23. */
export type DateOrder = (typeof dateOrders)[number];

export interface Moment {
  /** Milliseconds since 1970, on the clock of the place. */
  readonly local: number;
  /** How far that clock is ahead of UTC, in milliseconds. */
  readonly offset: number;
  /** The finest part of the calendar that is given. A quarter gives only its year, and a week its Monday. */
  readonly precision: 'year' | 'month' | 'day';
}

/** What a date means in each of `dateOrders`. */
export type Readings = readonly (Moment | undefined)[];

type Clock = Pick<Moment, 'local' | 'offset'>;

export const dayLength = 86_400_000;
const hourLength = dayLength / 24;
/** As POSIX has it, years of two digits run from 1969 to 2068. */
const firstShortYear = 69;
const longestDate = 80;

/** In hours. Those that name several zones, such as IST and CST, are left out. */
const zones: Record<string, number> = {
  z: 0,
  utc: 0,
  gmt: 0,
  cet: 1,
  cest: 2,
  est: -5,
  edt: -4,
  pst: -8,
  pdt: -7,
};
const clockForm = new RegExp(
  '(?:t|\\b)(\\d\\d?):(\\d\\d)(?::(\\d\\d(?:[.,]\\d+)?))?(?: ?([ap])\\.?m\\.?)?' +
    `(?: ?(${Object.keys(zones).join('|')}))?(?: ?([+-])(\\d\\d?)(?::?(\\d\\d))?\\b)?(?: \\(.*\\))?`,
);
const filler = /^(st|nd|rd|th|er|of|de|at|[年月日]|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?)$/;

function clockOf(match: RegExpExecArray | null): Clock {
  if (!match) return { local: 0, offset: 0 };
  const [, hours, minutes, seconds = '0', half, zone = 'z', sign, zoneHours = '0', zoneMinutes = '0'] = match;
  const hour = half ? (+hours % 12) + (half === 'p' ? 12 : 0) : +hours;
  const second = +seconds.replace(',', '.');
  const isValid = +hours <= (half ? 12 : 24) && +minutes < 60 && second < 61;
  const ahead = zones[zone] * 60 + (sign === '-' ? -1 : 1) * (+zoneHours * 60 + +zoneMinutes);
  return {
    local: isValid ? hour * hourLength + +minutes * 60_000 + Math.round(second * 1000) : NaN,
    offset: ahead * 60_000,
  };
}

function momentOf(clock: Clock, year: string, month?: number, day?: number): Moment | undefined {
  if (year.length !== 2 && !/^[1-9]\d{3}$/.test(year)) return undefined;
  const full = year.length === 4 ? +year : +year + (+year < firstShortYear ? 2000 : 1900);
  const date = new Date(Date.UTC(full, (month ?? 1) - 1, day ?? 1));
  const exists = date.getUTCMonth() + 1 === (month ?? 1) && date.getUTCDate() === (day ?? 1);
  if (!exists || Number.isNaN(clock.local)) return undefined;
  return {
    local: +date + clock.local,
    offset: clock.offset,
    precision: day ? 'day' : month ? 'month' : 'year',
  };
}

/** The Monday of that day's week. 1970 began on a Thursday. */
export function mondayOf(time: number): number {
  return (Math.floor((time / dayLength + 3) / 7) * 7 - 3) * dayLength;
}

/** A date that means the same in any order. `shape` has Y for a number of four digits and n for a shorter one. */
function plainDate(shape: string, numbers: string[], named: number, clock: Clock): Moment | undefined {
  const [a, b, c] = numbers;
  const [year, other] = a?.length === 4 ? [a, +b] : [b, +a];
  if (shape === 'Y') return momentOf(clock, a);
  if (shape === 'Ynn') return momentOf(clock, a, +b, +c);
  if (shape === 'D') return momentOf(clock, a.slice(0, 4), +a.slice(4, 6), +a.slice(6));
  if (/^(Yn|nY)$/.test(shape)) return momentOf(clock, year, other);
  if (/^(YM|MY)$/.test(shape)) return momentOf(clock, a, named);
  if (/^(YMn|nM[Yn]|Mn[Yn])$/.test(shape)) return momentOf(clock, year, named, other);
  if (/^(Yqn|qnY|nq[Yn])$/.test(shape)) {
    const start = momentOf(clock, year, 3 * other - 2);
    return start && { ...start, precision: 'year' };
  }
  if (shape !== 'Ywn' || other < 1 || other > 53) return undefined;
  // ISO 8601's first week is that of 4 January.
  return {
    local: mondayOf(Date.UTC(+year, 0, 4)) + (other - 1) * 7 * dayLength,
    offset: 0,
    precision: 'day',
  };
}

function shapeOf(word: string): string {
  if (/^\d/.test(word))
    return word.length <= 2 ? 'n' : word.length === 4 ? 'Y' : word.length === 8 ? 'D' : '?';
  return word === 'q' || word === 'w' ? word : monthNamed(word) ? 'M' : '?';
}

/** Reads a date as people and programs spell it. Orders that are unusual for its form count only if `asked`. */
export function readDate(cell: string, asked?: DateOrder): Readings {
  if (cell.length > longestDate) return [];
  const spelt = cell
    .toLowerCase()
    .replace(/^(\d{8})t?(\d\d)(\d\d)(\d\d)?(?=z?$)/, '$1 $2:$3:$4')
    .replace(/:(?=z?$)/, '');
  const time = clockForm.exec(spelt);
  const [text, clock] = [time ? spelt.replace(time[0], ' ').trim() : spelt, clockOf(time)];
  const words = (text.match(/\d+|\p{L}+/gu) ?? []).filter((word) => !filler.test(word));
  const shape = words.map(shapeOf).join('');
  const numbers = words.filter((word) => /^\d/.test(word));
  if (!/^nn[Yn]$/.test(shape)) {
    const named = shape.includes('M') ? monthNamed(words[shape.indexOf('M')])! : 0;
    // Spreadsheets show November 2023 as Nov-23.
    const isShortMonth = shape === 'Mn' && /[-'’]/.test(text);
    const moment = isShortMonth
      ? momentOf(clock, numbers[0], named)
      : plainDate(shape, numbers, named, clock);
    return [moment, moment, moment];
  }
  const [a, b, c] = numbers;
  const [dmy, mdy] = [momentOf(clock, c, +b, +a), momentOf(clock, c, +a, +b)];
  const ymd = c.length <= 2 ? momentOf(clock, a, +b, +c) : undefined;
  if (asked) return [dmy, mdy, ymd];
  // Those who write dots put the day first, and a short year comes first only with hyphens.
  return [
    dmy,
    dmy && text.includes('.') ? undefined : mdy,
    (dmy ?? mdy) && !text.includes('-') ? undefined : ymd,
  ];
}

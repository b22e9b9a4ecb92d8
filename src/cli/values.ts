import type { KernelOption } from '../index.js';
import { timeOf } from '../pattern/input/times.js';
import { describe } from '../support/errors.js';
import { invalidOption, oneOf } from '../support/options.js';

/** Turns the text after a flag into its value. `flag` is the flag as typed, for messages. */
export type Parser<Value> = (text: string, flag: string) => Value;

/** A mistake in the arguments themselves. It exits with status 2. */
export class UsageError extends Error {}

const decimal = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function listIn(text: string): number[] | undefined {
  const words = text
    .replace(/^\s*\[|\]\s*$/g, '')
    .trim()
    .split(/\s*,\s*|\s+/);
  return words.every((word) => decimal.test(word)) ? words.map(Number) : undefined;
}

export const text: Parser<string> = (value) => value;

export const number: Parser<number> = (value, flag) => {
  if (decimal.test(value.trim())) return Number(value);
  throw invalidOption(flag, 'a number, such as 2.5', value);
};

export function numbers(...lengths: number[]): Parser<number[]> {
  return (value, flag) => {
    const list = listIn(value);
    if (list && (lengths.length === 0 || lengths.includes(list.length))) return list;
    throw invalidOption(flag, `${lengths.join(' or ')} numbers with commas between`.trim(), value);
  };
}

/** Numbers, and dates as they were typed. */
export function times(length?: number): Parser<(number | string)[]> {
  return (value, flag) => {
    const list = value.split(',').map((word) => (decimal.test(word.trim()) ? Number(word) : word.trim()));
    if (list.every((time) => Number.isFinite(timeOf(time))) && list.length === (length ?? list.length))
      return list;
    const expected = `${length ?? ''} numbers, or dates such as 2024-05-31T14:30, with commas between`;
    throw invalidOption(flag, expected.trim(), value);
  };
}

/** Shares may be written as 0.95 or as 95%. */
export const shares: Parser<number[]> = (value, flag) => {
  const list = listIn(value.replace(/(\d)%/g, '$1e-2'));
  if (list?.every((share) => share > 0 && share <= 1)) return list;
  throw invalidOption(flag, 'shares such as 0.5,0.95 or 50%,95%', value);
};

/** Numbers where the text is that, else the text: a file or a method. */
export const numbersOrName: Parser<number[] | string> = (value) => listIn(value) ?? value;

export function choice<const Name extends string>(...names: Name[]): Parser<Name> {
  return (value, flag) => oneOf(flag, value.toLowerCase(), names);
}

export const kernel: Parser<KernelOption> = (value, flag) =>
  /^beta:/i.test(value)
    ? { beta: number(value.slice(5), `${flag} beta:`) }
    : choice('gaussian', 'box', 'epanechnikov', 'quartic')(value, flag);

export const delimiter: Parser<string> = (value) =>
  value === 'tab' || value === '\\t' ? '\t' : value === 'space' ? ' ' : value;

/** A flag's value where it must be one number, or a name. */
export function single(value: number[] | string, flag: string): number | string {
  if (typeof value === 'string') return value;
  if (value.length === 1) return value[0];
  throw new UsageError(`${flag} takes one number, with a decimal point, but is ${describe(value.join())}.`);
}

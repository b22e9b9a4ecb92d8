import { describe, LambdahatError, optionError } from './errors.js';
import { didYouMean } from './suggestions.js';
import { mention, worded, type Wording } from './wording.js';

/** The path that a name such as "grid.cells" or "radii[2]" starts with. "The first argument" has none. */
const optionPath = /^[a-z][\w.]*(?=$|[[ ])/;

/** `name` is an option, a part of one, or a phrase with a capital for what is no option. */
export function invalidOption(
  name: string,
  expected: string | Wording,
  value: unknown,
  advice: string | Wording = '',
): LambdahatError {
  const option = optionPath.exec(name)?.[0];
  const subject = option ? [mention(option), name.slice(option.length)] : name;
  return optionError(worded`${subject} must be ${expected}, but is ${describe(value)}.${advice}`);
}

/** Rejects anything but an object whose keys are all known. `owner` names the function or option. */
export function checkNames(options: unknown, known: readonly string[], owner: string): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidOption(`The options of ${owner}`, 'an object', options);
  }
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const advice = didYouMean(unknown, known, ` Its options are ${known.join(', ')}.`);
  throw optionError(`${owner} has no option ${describe(unknown)}.${advice}`);
}

export function oneOf<const T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  const advice = typeof value === 'string' ? didYouMean(value, choices) : '';
  throw invalidOption(name, `one of ${choices.map(describe).join(', ')}`, value, advice);
}

export function positiveNumber(name: string, value: unknown): number {
  if (typeof value === 'number' && value > 0 && value < Infinity) return value;
  throw invalidOption(name, 'a positive number', value);
}

export function nonNegative(name: string, value: unknown): number {
  if (typeof value === 'number' && value >= 0 && value < Infinity) return value;
  throw invalidOption(name, 'a number of at least 0', value);
}

export function numberBetween(name: string, value: unknown, low: number, high: number): number {
  if (typeof value === 'number' && value >= low && value <= high) return value;
  throw invalidOption(name, `a number from ${low} to ${high}`, value);
}

export function wholeNumber(name: string, value: unknown, least: number): number {
  if (Number.isInteger(value) && (value as number) >= least) return value as number;
  throw invalidOption(name, `a whole number of at least ${least}`, value);
}

export function flag(name: string, value: unknown): boolean {
  if (value === undefined || typeof value === 'boolean') return value ?? false;
  throw invalidOption(name, 'true or false', value);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

export function positiveNumbers(name: string, value: unknown): number[] {
  if (!isList(value) || value.length === 0) throw invalidOption(name, 'a list of positive numbers', value);
  return Array.from(value, (each, i) => positiveNumber(`${name}[${i}]`, each));
}

import { describe, LambdahatError } from './errors.js';

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(row[j] + 1, above[j + 1] + 1, above[j] + (a[i] === b[j] ? 0 : 1)));
    }
    above = row;
  }
  return above[b.length];
}

export function nearestName(name: string, known: readonly string[]): string {
  const typed = name.slice(0, 64).toLowerCase();
  const distances = known.map((each) => editDistance(typed, each.toLowerCase()));
  return known[distances.indexOf(Math.min(...distances))];
}

export function invalidOption(name: string, expected: string, value: unknown): LambdahatError {
  return new LambdahatError('invalid-option', `${name} must be ${expected}, but is ${describe(value)}.`);
}

/** Rejects anything but an object whose keys are all known. `owner` names the function or option. */
export function checkNames(options: unknown, known: readonly string[], owner: string): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidOption(`The options of ${owner}`, 'an object', options);
  }
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new LambdahatError(
    'invalid-option',
    `${owner} has no option ${describe(unknown)}. Did you mean "${nearestName(unknown, known)}"?`,
  );
}

export function oneOf<const T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  const error = invalidOption(name, `one of ${choices.map(describe).join(', ')}`, value);
  if (typeof value === 'string') error.message += ` Did you mean "${nearestName(value, choices)}"?`;
  throw error;
}

export function positiveNumber(name: string, value: unknown): number {
  if (typeof value === 'number' && value > 0 && value < Infinity) return value;
  throw invalidOption(name, 'a positive number', value);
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

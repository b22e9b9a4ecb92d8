import { counted, degeneratePattern, LambdahatError, optionError } from '../support/errors.js';
import type { Pace } from '../support/pace.js';
import { mention, worded } from '../support/wording.js';
import { type Categories, type PatternState, unsortedOf } from './state.js';

type Mark = 'type' | 'period';

export function missingMark(method: string, mark: Mark | 'value' | 'time'): LambdahatError {
  const message = worded`${method} needs a ${mark} for each point. Give pointPattern a "${mention(mark)}" column.`;
  return optionError(message);
}

/** The pattern's types or periods, of which at least `needed` must have a point of positive weight. */
export function requireMark(state: PatternState, mark: Mark, method: string, needed = 0): Categories {
  const categories = mark === 'type' ? state.types : state.periods;
  if (!categories) throw missingMark(method, mark);
  const { weights, types, periods } = unsortedOf(state);
  const { codes } = (mark === 'type' ? types : periods)!;
  const present = new Set<number>();
  for (let i = 0; i < codes.length && present.size < needed; i++) {
    if (weights?.[i] !== 0) present.add(codes[i]);
  }
  if (present.size >= needed) return categories;
  throw degeneratePattern(
    `${method} needs points of at least ${counted(needed, mark)}, but the window holds ${present.size}. ` +
      `Check the window and the "${mark}" column.`,
  );
}

export function countLabels({ labels, codes }: Categories): Uint32Array {
  const counts = new Uint32Array(labels.length);
  for (let i = 0; i < codes.length; i++) counts[codes[i]]++;
  return counts;
}

/** For each label, the indices of its points in ascending order, which keeps them in spatial order. */
export function indicesByLabel(categories: Categories): Uint32Array[] {
  const { codes } = categories;
  const left = countLabels(categories);
  const groups = Array.from(left, (count) => new Uint32Array(count));
  for (let i = codes.length - 1; i >= 0; i--) groups[codes[i]][--left[codes[i]]] = i;
  return groups;
}

export function pickCodes(codes: Uint32Array, indices: Uint32Array): Uint32Array {
  const picked = new Uint32Array(indices.length);
  for (let i = 0; i < indices.length; i++) picked[i] = codes[indices[i]];
  return picked;
}

/** Entries are defined, not assigned, so that a label such as "__proto__" is a key like any other. */
export async function keyedBy<Value>(
  pace: Pace,
  labels: readonly string[],
  valueOf: (code: number) => Value,
): Promise<Record<string, Value>> {
  const entries: [string, Value][] = [];
  for (const [code, label] of labels.entries()) {
    entries.push([label, valueOf(code)]);
    await pace.pause();
  }
  return Object.fromEntries(entries);
}

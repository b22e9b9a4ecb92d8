import { invalidOption } from './options.js';

export interface Random {
  /** Uniform on the open interval (0, 1). */
  uniform(): number;
  /** A whole number from 0 to `count` − 1. */
  below(count: number): number;
  normal(): number;
  poisson(mean: number): number;
}

/** Spreads each bit of a word over all of them: MurmurHash3's finaliser. */
export function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** The caller's seed, or a fresh one to report in the result so that the run can be repeated. */
export function resolveSeed(seed: unknown): number {
  if (seed === undefined) return Math.floor(Math.random() * 2 ** 32);
  if (Number.isSafeInteger(seed)) return seed as number;
  throw invalidOption('seed', 'a whole number', seed);
}

/** Blackman and Vigna's xoshiro128**. Each `stream` of a seed is a sequence of its own. */
export function seededRandom(seed: number, stream = 0): Random {
  const low = scramble(seed | 0);
  const high = scramble(Math.floor(seed / 2 ** 32) + 0x7f4a7c15);
  const state = Int32Array.from([1, 2, 3, 4], (i) =>
    scramble(scramble(low + Math.imul(i, 0x9e3779b9)) + scramble(high ^ scramble(stream + i))),
  );

  function word(): number {
    const result = Math.imul(rotate(Math.imul(state[1], 5), 7), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 11);
    return result;
  }

  const uniform = (): number => ((word() >>> 6) * 2 ** 26 + (word() >>> 6) + 0.5) / 2 ** 52;
  return {
    uniform,
    below: (count) => Math.floor(uniform() * count),
    normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
    poisson(mean) {
      // Counting arrivals takes time in proportion to the mean, as does making that many points.
      let count = 0;
      for (let time = -Math.log(uniform()); time < mean; time -= Math.log(uniform())) count++;
      return count;
    },
  };
}

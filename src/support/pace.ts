/** What a long loop needs in order to share the thread. */
export interface Pace {
  /** Call every few milliseconds with the share done. Reports it, yields when due, and throws on abort. */
  pause(share?: number): Promise<void>;
}

/** Steps between pauses, by the cost of a step. Each makes a few milliseconds of work. */
export const chunkSizes = {
  /** A few arithmetic operations. */
  light: 2 ** 18,
  /** Some hundred operations, or a walk down a tree. */
  medium: 2 ** 13,
  /** A search, a quadrature or the clipping of a polygon. */
  heavy: 2 ** 8,
};

/** Runs a loop over 0 to `count` in chunks of `size`, with a pause after each. */
export async function inChunks(
  count: number,
  size: number,
  pace: Pace,
  work: (from: number, to: number) => void,
): Promise<void> {
  for (let from = 0; from < count; from += size) {
    const to = Math.min(count, from + size);
    work(from, to);
    await pace.pause(to / count);
  }
}

/** The same loop step by step, for steps beside which a function call costs nothing. */
export function eachPaced(
  count: number,
  size: number,
  pace: Pace,
  visit: (index: number) => void,
): Promise<void> {
  return inChunks(count, size, pace, (from, to) => {
    for (let index = from; index < to; index++) visit(index);
  });
}

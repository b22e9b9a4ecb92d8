import type { Control } from './backend.js';

/** A view of `control` for the stretch from `from` to `to` of its progress. */
export function stretchOf(control: Control, from: number, to: number): Control {
  const { tolerance, algorithm } = control;
  return { tolerance, algorithm, pause: (share = 0) => control.pause(from + share * (to - from)) };
}

/** Runs a loop over 0 to `count` in chunks of `size`, with a rest after each. */
export async function inChunks(
  count: number,
  size: number,
  control: Control,
  work: (from: number, to: number) => void,
): Promise<void> {
  for (let from = 0; from < count; from += size) {
    const to = Math.min(count, from + size);
    work(from, to);
    await control.pause(to / count);
  }
}

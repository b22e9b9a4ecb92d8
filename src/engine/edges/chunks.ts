import type { Control } from '../backend.js';

/** Runs through `count` items, `size` at a time, with a pause after each chunk. */
export async function inChunks(
  count: number,
  size: number,
  control: Control,
  run: (from: number, to: number) => void,
): Promise<void> {
  for (let from = 0; from < count; from += size) {
    run(from, Math.min(from + size, count));
    await control.pause(from / count);
  }
}

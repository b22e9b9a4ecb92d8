import type { Control } from './backend.js';

/** A view of `control` for the stretch from `from` to `to` of its progress. */
export function stretchOf(control: Control, from: number, to: number): Control {
  const { tolerance, algorithm } = control;
  return { tolerance, algorithm, pause: (share = 0) => control.pause(from + share * (to - from)) };
}

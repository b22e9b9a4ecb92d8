import type { Control } from './backend.js';

/** The share of a bandwidth's progress that goes to spreading and filtering, where there are lattices. */
export const latticeProgress = 0.8;

/** A view of `control` for the stretch from `from` to `to` of its progress, out of `whole`. */
export function stretchOf(control: Control, from: number, to: number, whole = 1): Control {
  const { tolerance, algorithm } = control;
  return { tolerance, algorithm, pause: (share = 0) => control.pause((from + share * (to - from)) / whole) };
}

/** The share of a corrected estimate's tolerance that goes to its edge weights. The sums have the rest. */
export const edgeShare = 0.25;

export const edgeControl = (control: Control): Control => ({
  ...control,
  tolerance: edgeShare * control.tolerance,
});

export const sumControl = (control: Control): Control => ({
  ...control,
  tolerance: (1 - edgeShare) * control.tolerance,
});

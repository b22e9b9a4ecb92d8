import type { Selection, SelectionProblem } from './selector.js';

/** The selection of a rule whose criterion is a formula: its curve runs two octaves to either side by default. */
export function withFormulaCurve(
  bandwidth: number,
  curve: SelectionProblem['curve'],
  criterionAt: (bandwidth: number) => number,
): Selection {
  const bandwidths =
    typeof curve === 'object' ? curve : Array.from({ length: 33 }, (_, i) => bandwidth * 2 ** (i / 8 - 2));
  return { bandwidth, bandwidths, criterion: bandwidths.map(criterionAt) };
}

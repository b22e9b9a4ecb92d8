import type { Job } from '../engine/job.js';
import type { PatternState } from '../pattern/state.js';
import { counted, wordedWarning } from '../support/errors.js';
import { mention, worded } from '../support/wording.js';

/** Counts may all be even by chance, but a common factor this large shows a unit or a rounding. */
const suspectFactor = 10;
/** A total that passes the effective number by less than this factor moves a bandwidth by under 1%. */
const harmlessExcess = 1.05;

/** What shows that the weights are no counts, if anything does. */
function signOfAmounts(weights: Float64Array): string | undefined {
  if (!weights.every(Number.isInteger)) return 'are not whole numbers';
  let factor = 0;
  for (let i = 0; i < weights.length && factor !== 1; i++) {
    for (let rest = weights[i]; rest > 0;) [factor, rest] = [rest, factor % rest];
  }
  return factor >= suspectFactor ? `are all multiples of ${factor}` : undefined;
}

/**
 * The n of a rule of thumb or a plug-in. Weights are multiplicities, so it is their total. Amounts, and weights that
 * total less, leave Kish's effective number of points, (Σw)² / Σw².
 */
export function sampleSizeOf(
  job: Job,
  { weights, amount }: PatternState,
  total: number,
  effectiveCount: number,
): number {
  if (amount) return effectiveCount;
  const sign = weights && total > harmlessExcess * effectiveCount && signOfAmounts(weights);
  if (sign) {
    const finding = `The weights ${sign}, but the bandwidth is as narrow as if they counted ${counted(Math.round(total), 'event')}`;
    const message = worded`${finding}. If they are measured and not counted, give them as ${mention('amount')}, not ${mention('weight')}.`;
    job.warn(wordedWarning('weights-as-counts', message));
  }
  return Math.max(total, effectiveCount);
}

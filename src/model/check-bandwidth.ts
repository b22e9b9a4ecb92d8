import { longestSide } from '../geometry/extent.js';
import type { PatternState } from '../pattern/state.js';
import { rounded } from '../support/errors.js';
import { invalidOption, positiveNumber } from '../support/options.js';

/** Float64 positions cannot resolve a kernel much narrower than this share of the window. */
const extremeRatio = 1e12;

export function checkBandwidth({ window }: PatternState, name: string, value: unknown): number {
  const bandwidth = positiveNumber(name, value);
  const span = longestSide(window);
  if (bandwidth >= span / extremeRatio && bandwidth <= span * extremeRatio) return bandwidth;
  throw invalidOption(name, `within a factor of 1e12 of the window's width (${rounded(span)})`, value);
}

import type { PatternState } from '../pattern/state.js';

/** How far K is followed by default: a quarter of the shorter side, or a disc that expects 1,000 points. */
export function defaultReach({ window, points }: PatternState): number {
  const shorterSide = Math.min(...window.max.map((high, a) => high - window.min[a]));
  return Math.min(shorterSide / 4, Math.sqrt((1000 * window.size) / (Math.PI * points.count)));
}

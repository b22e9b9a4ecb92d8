import { sidesOf } from '../geometry/extent.js';
import type { PatternState } from '../pattern/state.js';

/** Keeps the number of pairs linear in the number of points. */
const mostNeighbours = 1000;

/** How far K is followed by default: a quarter of the shorter side, or a disc that expects `mostNeighbours`. */
export function defaultReach({ window, points }: PatternState): number {
  const shorterSide = Math.min(...sidesOf(window));
  return Math.min(shorterSide / 4, Math.sqrt((mostNeighbours * window.size) / (Math.PI * points.count)));
}

import { onGround } from '../pattern/on-ground.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../pattern/state.js';

/**
 * The pattern for a kernel estimate with these options: on the globe, unless the kernel or the bandwidth's method needs
 * a plane. Options that are wrong are refused later.
 */
export function kernelStateOf(
  pattern: PointPattern,
  options: { readonly kernel?: unknown; readonly bandwidth?: unknown },
): PatternState {
  const { kernel = 'gaussian', bandwidth = 'cvl' } = options ?? {};
  const isRound = typeof bandwidth === 'number' || bandwidth === 'cvl' || bandwidth === 'likelihood';
  return kernel === 'gaussian' && isRound ? onGround(stateOf(pattern)) : stateOf(pattern);
}

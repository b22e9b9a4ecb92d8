import { boundsOf, unsortedOnGlobe } from '../geometry/globe.js';
import { cached, cacheSlot } from '../support/cache.js';
import { positionsOf } from './public-pattern.js';
import { sortedOnDemand } from './sorted-state.js';
import { type PatternState, unsortedOf } from './state.js';

const groundStates = cacheSlot<PatternState, PatternState>();

/**
 * The pattern for methods that can sum round Gaussians on the globe. Where its plane distorts distances, that is a
 * twin with earth-centred points, in an order of their own, and without the warning. Any other pattern stays as it is.
 */
export function onGround(state: PatternState): PatternState {
  const { projection, footprint } = state;
  const warnings = state.warnings.filter(({ code }) => code !== 'distortion');
  if (!projection || warnings.length === state.warnings.length) return state;
  return cached(groundStates, state, () => {
    const given = unsortedOf(state);
    const globe = { unit: projection.unit, footprint };
    const degrees = given.degrees ?? positionsOf(given);
    return sortedOnDemand({
      ...given,
      globe,
      degrees,
      points: unsortedOnGlobe(degrees, globe),
      window: { kind: 'box', ...boundsOf(globe), size: state.window.size },
      warnings,
    });
  });
}

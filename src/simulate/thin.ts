import { pickPoints } from '../geometry/points.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { type Categories, type PatternState, stateOf } from '../pattern/state.js';
import { gather, sum } from '../support/arrays.js';
import { counted } from '../support/errors.js';
import { checkNames } from '../support/options.js';
import { resolveSeed } from '../support/random.js';
import { patternWith, type SimulatedPattern } from './simulated-pattern.js';
import { randomFor } from './simulation.js';
import { placeOf, resolveSurface, type Surface } from './surface.js';

export interface ThinOptions {
  /** The chance that a point is kept, from 0 to 1. */
  readonly probability: Surface;
  readonly seed?: number;
}

/** A label that no point has any more is dropped. */
function pickCategories({ labels, codes }: Categories, picked: Uint32Array): Categories {
  const given = picked.map((i) => codes[i]);
  const left = [...new Set(given)].sort((a, b) => a - b);
  const recode = new Map(left.map((code, index) => [code, index]));
  return { labels: left.map((code) => labels[code]), codes: given.map((code) => recode.get(code)!) };
}

/** The state of the points that are marked in `keep`, which is in the caller's order. */
function survivors(state: PatternState, keep: Uint8Array): PatternState {
  const ranks = new Uint32Array(keep.length);
  for (let i = 1; i < keep.length; i++) ranks[i] = ranks[i - 1] + keep[i - 1];
  const picked = state.order.map((_, i) => i).filter((i) => keep[state.order[i]]);
  const rows = new Uint32Array(keep.length).map((_, row) => row).filter((row) => keep[row]);
  const weights = state.weights && gather(state.weights, picked);
  return {
    ...state,
    points: pickPoints(state.points, picked),
    order: picked.map((i) => ranks[state.order[i]]),
    kept: rows.map((row) => state.kept?.[row] ?? row),
    degrees: state.degrees?.map((axis) => gather(axis, rows)),
    weights,
    totalWeight: weights ? sum(weights) : picked.length,
    values: state.values && gather(state.values, picked),
    times: state.times && gather(state.times, picked),
    types: state.types && pickCategories(state.types, picked),
    periods: state.periods && pickCategories(state.periods, picked),
  };
}

/**
 * Independent thinning: each point is kept or not by its own chance, with its weight or amount and its marks. The intensity of
 * what is left is that of the pattern times the probability.
 */
export function thin(pattern: PointPattern, options: ThinOptions): SimulatedPattern {
  const state = stateOf(pattern);
  checkNames(options, ['probability', 'seed'], 'thin');
  const { read } = resolveSurface(state, 'probability', options.probability, 1);
  const seed = resolveSeed(options.seed);
  // Two thinnings in a row with one seed must not see the same numbers.
  const random = randomFor(`thin ${state.points.count}`, seed);
  const { axes, count } = state.points;
  const keep = new Uint8Array(count);
  let missing = 0;
  for (let i = 0; i < count; i++) {
    const position = axes.map((axis) => axis[i]);
    const probability = read(placeOf(state, position));
    if (Number.isNaN(probability)) missing++;
    keep[state.order[i]] = Number(random.uniform() < probability);
  }
  const message = `Left out ${counted(missing, 'point')} where the raster of probability has no value.`;
  const warnings = [...state.warnings, ...(missing > 0 ? [{ code: 'missing-values', message }] : [])];
  return patternWith({ ...survivors(state, keep), warnings }, { seed });
}

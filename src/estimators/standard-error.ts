import type { Job } from '../engine/job.js';
import type { Targets } from '../geometry/targets.js';
import { kernelVariance } from '../model/variance/kernel-variance.js';
import type { PatternState } from '../pattern/state.js';
import type { Grid } from '../raster/grid.js';
import { range, sum } from '../support/arrays.js';
import type { Estimate } from './fit-estimate.js';

/** An estimate's values on a grid or at other targets, from `part`, which is `state` with weights wⱼ gⱼ for its wⱼ. */
export interface Evaluation {
  readonly state: PatternState;
  readonly part: PatternState;
  readonly estimate: Estimate;
  readonly density: boolean;
  readonly at: Grid | Targets;
  readonly values: Float64Array;
}

/** Σⱼ vⱼ aⱼ², where the state's weights are the vⱼ. */
async function squares(job: Job, state: PatternState, { estimate, at }: Evaluation): Promise<Float64Array> {
  const { model } = estimate;
  if ('cells' in at && at.cells === 'mean')
    return (await import('../model/variance/cell-variance.js')).cellVariance(job, state, model, at);
  const targets = 'cells' in at ? at.targets : at;
  if (!('parts' in model)) return kernelVariance(job, state, model, targets);
  return (await import('../model/variance/mixture-variance.js')).mixtureVariance(job, state, model, targets);
}

/**
 * The pattern with the weights vⱼ · first gⱼ · second gⱼ / unit², where vⱼ is the variance that a Poisson process gives
 * a point's weight: wⱼ for a count, and wⱼ² for an amount. The unit keeps squares within the range of float64.
 */
function covariances(
  state: PatternState,
  first: PatternState,
  second: PatternState,
  unit: number,
): PatternState {
  const weights = new Float64Array(state.points.count);
  const [a, b, counts] = [first.weights, second.weights, state.amount ? undefined : state.weights];
  for (let j = 0; j < weights.length; j++) {
    const product = ((a ? a[j] : 1) / unit) * ((b ? b[j] : 1) / unit);
    weights[j] = counts && product > 0 ? product / counts[j] : product;
  }
  return { ...state, weights, totalWeight: sum(weights) };
}

/**
 * λ̂ = Σ wⱼ gⱼ aⱼ has the variance Σ vⱼ gⱼ² aⱼ² in a Poisson process, given the kernels aⱼ. A density f̂ = λ̂ / Σ wⱼ
 * is a ratio, whose variance by the delta method is Σ vⱼ (gⱼ aⱼ − f̂)² / (Σ wⱼ)².
 */
export async function standardErrors(job: Job, evaluation: Evaluation): Promise<Float64Array> {
  const { state, part, estimate, density, at, values } = evaluation;
  if (part.totalWeight === 0) return values.slice();
  // Counts are their own variances, and the back end knows their column.
  const isOwn = part === state && !state.amount;
  const unit = isOwn ? 1 : range(part.weights!)[1];
  const errors = await squares(job, isOwn ? state : covariances(state, part, part, unit), evaluation);
  for (let i = 0; i < errors.length; i++) errors[i] = unit * Math.sqrt(errors[i]);
  if (!density) return errors;

  // In shares of the total weight: Σ vⱼ gⱼ aⱼ, and Σ vⱼ. For counts they are f̂ and 1, over the total.
  const total = state.totalWeight;
  let [cross, spread]: [Float64Array, number] = [values.map((value) => value / total), 1 / total];
  if (state.amount) {
    const crossed = covariances(state, part, state, total);
    cross = await ('cells' in at ? estimate.onGrid(job, crossed, at) : estimate.at(job, crossed, at));
    cross = cross.map((value) => value * total);
    spread = covariances(state, state, state, total).totalWeight;
  }
  return errors.map((error, i) =>
    Math.sqrt(Math.max(0, (error / total) ** 2 - 2 * values[i] * cross[i] + values[i] ** 2 * spread)),
  );
}

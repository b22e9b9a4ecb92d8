import type { ScreenRequest } from '../../engine/backend.js';
import type { Column } from '../../engine/columns.js';
import type { Job } from '../../engine/job.js';
import {
  fewestScreened,
  firstCandidate,
  type RungEstimate,
  rungSpacing,
  standardErrors,
} from '../../engine/screening.js';
import type { Surrogate } from './smallest-root.js';

/** The estimates about the root, where they pass from clearly short to clearly over within two rungs. */
function surrogateFrom(estimates: readonly RungEstimate[], candidate: number): Surrogate | undefined {
  const over = estimates.findIndex(({ value }) => value >= 0);
  const clearlyOver = estimates.findIndex(({ value, margin }) => value > margin);
  if (over < 1 || clearlyOver < 0 || clearlyOver > candidate + 1) return undefined;
  const samples = estimates.slice(Math.max(0, over - 2), over + 2);
  const [below, above] = [estimates[over - 1], estimates[over]];
  const doubt =
    (rungSpacing * (below.margin + above.margin)) / (standardErrors * (above.value - below.value));
  return { samples, doubt, low: estimates[candidate].at - rungSpacing, high: estimates[clearlyOver].at };
}

/** Passes over the bandwidths from `lowest` up at which T = Σᵢ 1 / λ̂(xᵢ) clearly falls short of `size`. */
export async function screen(
  job: Job,
  request: ScreenRequest<Column>,
): Promise<{ start: number; surrogate?: Surrogate }> {
  if (request.sources.points.count < fewestScreened) return { start: request.lowest };
  const estimates = await job.screen(request);
  const candidate = firstCandidate(estimates);
  return { start: Math.exp(estimates[candidate].at), surrogate: surrogateFrom(estimates, candidate) };
}

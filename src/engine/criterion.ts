import type { CriterionRequest, SumRequest } from './backend.js';
import type { Column } from './columns.js';

/** The sums that a criterion is made of. */
export function sumRequestFor<Numbers extends Column>({
  sources,
  kernel,
  bandwidths,
  term,
}: CriterionRequest<Numbers>): SumRequest<Numbers> {
  const log = term === 'log-leave-one-out';
  return { sources, kernel, bandwidths, targets: { kind: 'sources', leaveOneOut: log }, log };
}

/** The criterion from those sums. A point without weight takes no part. */
export function reduceCriterion(
  { sources: { weights }, term }: CriterionRequest<Column>,
  sums: Float64Array,
): number {
  const reciprocal = term === 'reciprocal';
  let total = 0;
  for (let i = 0; i < sums.length; i++) {
    const weight = weights ? weights[i] : 1;
    if (weight > 0) total += reciprocal ? weight / sums[i] : weight * sums[i];
  }
  return total;
}

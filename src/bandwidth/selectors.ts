import type { Job } from '../engine/job.js';
import { countDuplicates } from '../pattern/duplicates.js';
import { counted } from '../support/errors.js';
import { oneOf } from '../support/options.js';
import { cronieVanLieshout } from './cronie-van-lieshout.js';
import { diggle } from './diggle.js';
import { likelihood } from './likelihood.js';
import { plugin } from './plugin.js';
import { scott } from './scott.js';
import type { Selection, SelectionProblem } from './selector.js';
import { typeLikelihood } from './type-likelihood.js';

const selectors = {
  cvl: cronieVanLieshout,
  likelihood,
  diggle,
  plugin,
  scott,
  'type-likelihood': typeLikelihood,
};

export type BandwidthMethod = keyof typeof selectors;

export function resolveMethod(name: string, option: unknown): BandwidthMethod {
  return oneOf(name, option, Object.keys(selectors) as BandwidthMethod[]);
}

export function runSelector(
  job: Job,
  method: BandwidthMethod,
  problem: SelectionProblem,
): Promise<Selection> {
  const duplicates = countDuplicates(problem.state.points);
  if (duplicates > 0) {
    const message =
      `The pattern has ${counted(duplicates, 'point')} at the position of another. Duplicates can distort ` +
      `the choice of bandwidth: if they come from rounding, check the criterion's curve.`;
    job.warn({ code: 'duplicates', message });
  }
  return selectors[method](job, problem);
}

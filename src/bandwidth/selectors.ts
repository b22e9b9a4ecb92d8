import type { Column } from '../engine/columns.js';
import type { Job } from '../engine/job.js';
import type { Points } from '../geometry/points.js';
import { countDuplicates } from '../geometry/sites.js';
import { withScalesRead } from '../model/kernel-estimate.js';
import { counted } from '../support/errors.js';
import { checkLimit } from '../support/limits.js';
import { isList, oneOf, positiveNumbers } from '../support/options.js';
import { cronieVanLieshout } from './cronie-van-lieshout.js';
import type { Selection, SelectionProblem, Selector } from './selector.js';

// Most apps use the default alone, so the others are fetched when they are first asked for.
const selectors = {
  cvl: async () => cronieVanLieshout,
  likelihood: async () => (await import('./likelihood.js')).likelihood,
  diggle: async () => (await import('./diggle.js')).diggle,
  plugin: async () => (await import('./plugin.js')).plugin,
  samse: async () => (await import('./plugin.js')).plugin,
  'plugin-ks': async () => (await import('./plugin.js')).pluginAsInKs,
  scott: async () => (await import('./scott.js')).scott,
  'type-likelihood': async () => (await import('./type-likelihood.js')).typeLikelihood,
} satisfies Record<string, () => Promise<Selector>>;

export type BandwidthMethod = keyof typeof selectors;

/** Whether the method knows only a fixed bandwidth, which then serves as the adaptive ones' geometric mean. */
export function ignoresAdaptation(method: BandwidthMethod): boolean {
  return method !== 'cvl' && method !== 'likelihood' && method !== 'type-likelihood';
}

export function resolveMethod(name: string, option: unknown): BandwidthMethod {
  return oneOf(name, option, Object.keys(selectors) as BandwidthMethod[]);
}

/** The option `bandwidths`, checked. */
export function resolveCurve(option: unknown): number[] | undefined {
  if (isList(option)) checkLimit('bandwidths', option.length, 'A few dozen draw a smooth curve.');
  return option === undefined ? undefined : positiveNumbers('bandwidths', option);
}

export async function warnOfDuplicates(job: Job, points: Points): Promise<void> {
  const duplicates = await countDuplicates(points, job);
  const message =
    `The pattern has ${counted(duplicates, 'point')} at the position of another. Duplicates can distort ` +
    `the choice of bandwidth: if they come from rounding, check the criterion's curve.`;
  if (duplicates > 0) job.warn({ code: 'duplicates', message });
}

export async function runSelector(
  job: Job,
  method: BandwidthMethod,
  problem: SelectionProblem<Column>,
): Promise<Selection> {
  await warnOfDuplicates(job, problem.state.points);
  // This method leaves all its work to the back end, so the scales can stay there.
  if (method === 'cvl') return cronieVanLieshout(job, problem);
  return (await selectors[method]())(job, await withScalesRead(job, problem));
}

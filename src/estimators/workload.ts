import type { Workload } from '../engine/auto/workload.js';
import { targetCount, type Targets } from '../geometry/targets.js';
import type { PatternState } from '../pattern/state.js';
import type { KernelSettings } from './fit-model.js';

type Settings = KernelSettings & { readonly multiscale?: object };

/** The work of making the choices that `settings` leave open. Selectors that run on the host count for nothing. */
export function fittingWork({ bandwidth, adaptive, curve, multiscale }: Settings): Workload {
  if (multiscale) return { tasks: { multiscale: 1 }, targets: 0 };
  const chosen = typeof bandwidth === 'string';
  const method = chosen ? bandwidth : 'cvl';
  const searches = Number(chosen) + Number(!!adaptive && !adaptive.pilotBandwidth);
  const tasks = {
    search: method === 'cvl' ? searches : 0,
    likelihood: method === 'likelihood' ? searches : 0,
    sum:
      Number(!!adaptive) +
      (Array.isArray(curve) && ['cvl', 'likelihood'].includes(method) ? curve.length : 0),
  };
  return { tasks, targets: 0 };
}

/** The work of evaluating a fitted estimate, and then that of some simulated patterns, after any `earlier` work. */
export function evaluatingWork(
  state: PatternState,
  { adaptive, kernel, multiscale }: Settings,
  targets: Targets,
  { earlier, simulations = 0 }: { earlier?: Workload; simulations?: number } = {},
): Workload {
  const plain = targets.kind === 'grid' && kernel.kind === 'gaussian' && !adaptive && !multiscale;
  const task = plain ? 'raster' : 'sum';
  const times = 1 + simulations;
  return {
    tasks: { ...earlier?.tasks, [task]: (earlier?.tasks[task] ?? 0) + times },
    targets: times * targetCount(targets, state.points),
    newPatterns: simulations,
  };
}

/** The work of fitting an estimate and evaluating it. */
export function estimatingWork(
  state: PatternState,
  settings: Settings,
  targets: Targets,
  simulations = 0,
): Workload {
  return evaluatingWork(state, settings, targets, { earlier: fittingWork(settings), simulations });
}

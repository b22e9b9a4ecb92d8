import type { Targets } from '../../geometry/targets.js';
import type { Kernel } from '../../kernels/kernel.js';
import type { Control } from '../backend.js';
import type { Sources } from '../sources.js';
import type { HeightSummary } from './heights.js';

/** One bandwidth of a request, as the fast algorithms see it. */
export interface Problem {
  readonly sources: Sources;
  readonly heights: HeightSummary;
  readonly kernel: Kernel;
  readonly bandwidth: number;
  readonly targets: Targets;
  /** In heights. 0 where the error is to be relative. */
  readonly floor: number;
  readonly tolerance: number;
  /** 1, plus the number of channels. */
  readonly planes: number;
  /** Where present, lattice spacings are whole multiples of this. */
  readonly quantum?: number;
  readonly control: Control;
}

export function leavesOneOut(targets: Targets): boolean {
  return targets.kind === 'sources' && targets.leaveOneOut === true;
}

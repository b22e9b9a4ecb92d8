import type { Targets } from '../../geometry/targets.js';
import type { Kernel } from '../../kernels/kernel.js';
import type { Control } from '../backend.js';
import { stretchOf } from '../control.js';
import type { Sources } from '../sources.js';
import type { AmplitudeSummary } from './amplitudes.js';
import type { Bands } from './bands.js';

/** One bandwidth of a request, as the fast algorithms see it. */
export interface Problem {
  readonly sources: Sources;
  readonly amplitudes: AmplitudeSummary;
  readonly kernel: Kernel;
  readonly bandwidth: number;
  readonly targets: Targets;
  /** In amplitudes. 0 where the error is to be relative. */
  readonly floor: number;
  readonly tolerance: number;
  /** 1, plus the number of channels. */
  readonly planes: number;
  /** Where present, lattice spacings are whole multiples of this. */
  readonly quantum?: number;
  /** Present where the scales are on a device. Those of `sources` are then only rough. */
  readonly bands?: Bands;
  readonly control: Control;
}

export function leavesOneOut(targets: Targets): boolean {
  return targets.kind === 'sources' && targets.leaveOneOut === true;
}

/** The tree's part of the tolerance. Skipped terms all err on one side, and flat criteria feel that, so it is small. */
export function treeShare({ control, tolerance }: Problem): number {
  return control.algorithm === 'direct' ? 0 : tolerance / 8;
}

/** The same problem, with this stretch of its progress. */
export function during(problem: Problem, from: number, to: number): Problem {
  return { ...problem, control: stretchOf(problem.control, from, to) };
}

import type { Column } from '../engine/columns.js';
import type { Job } from '../engine/job.js';
import type { Sources } from '../engine/sources.js';
import type { Kernel } from '../kernels/kernel.js';
import type { Adaptation, EdgeCorrection } from '../model/kernel-estimate.js';
import type { BandwidthMatrix } from '../model/whitening.js';
import type { PatternState } from '../pattern/state.js';
import { ladder } from './search/ladder.js';

export interface SelectionProblem<Numbers extends Column = Float64Array> {
  readonly state: PatternState;
  readonly kernel: Kernel;
  readonly edge: EdgeCorrection;
  readonly adaptation?: Adaptation<Numbers>;
  readonly pooled?: boolean;
  /** The curve must be at exactly these; or fit to plot; or, when absent, whatever costs no extra work. */
  readonly curve?: readonly number[] | 'default';
}

export interface Selection {
  /** The optimum over all bandwidths, to 0.1%, whatever the curve is evaluated at. */
  readonly bandwidth: number;
  readonly matrix?: BandwidthMatrix;
  readonly bandwidths: readonly number[];
  readonly criterion: readonly number[];
}

export type Selector = (job: Job, problem: SelectionProblem) => Promise<Selection>;

export function sourcesOf<Numbers extends Column>({
  state: { points, weights },
  adaptation,
}: SelectionProblem<Numbers>): Sources<Numbers> {
  return { points, weights, scales: adaptation?.scales };
}

/** The selection of a rule whose criterion is a formula: its curve runs two octaves to either side by default. */
export function withFormulaCurve(
  bandwidth: number,
  curve: SelectionProblem['curve'],
  criterionAt: (bandwidth: number) => number,
): Selection {
  const bandwidths = typeof curve === 'object' ? curve : ladder(bandwidth, 8, -16, 16);
  return { bandwidth, bandwidths, criterion: bandwidths.map(criterionAt) };
}

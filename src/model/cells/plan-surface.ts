import type { Workspace } from '../../engine/cpu/workspace.js';
import type { Job } from '../../engine/job.js';
import type { Box } from '../../geometry/extent.js';
import type { StudyArea } from '../../geometry/study-area.js';
import { accuracyFor } from './accuracy.js';
import type { Batch } from './batch.js';
import { blurredMasses } from './blurred-surface.js';
import { overlap, unitLength, within } from './boxes.js';
import { isStraightEnough, shapeFor } from './kernel-shape.js';
import { sampledMasses } from './sampled-surface.js';
import { meshOver, nodeCount, type Surface } from './surface.js';

/** Rough costs in nanoseconds. */
const costs = {
  blurred: { surface: 3e4, node: 50, kernel: 30 },
  sampled: { surface: 3e5, node: 300, kernel: 100 },
};
/** Against the window's height. The integrals of a spline lose digits in cells far smaller than its steps. */
const widestBlurred = 10;

export interface SurfacePlan {
  readonly cost: number;
  /** Must be called before the batch is filled again. */
  make(workspace: Workspace): Promise<Surface>;
}

/** The part of a box that matters to the window. It may run on past 180° into the window's other end, but not all the way round. */
function inWindow({ projection, extent }: StudyArea, box: Box): Box | undefined {
  const [west, south, east, north] = extent;
  if (!projection || (box[0] >= east - 360 && box[2] <= west + 360 && box[2] - box[0] < 360))
    return overlap(box, extent);
  const isAllRound = box[2] - box[0] >= 360;
  return overlap(isAllRound ? [west, box[1], east, box[3]] : box, [-Infinity, south, Infinity, north]);
}

/** How to find the sum of a batch whose centres lie in `box`: wherever it matters, or only within `view`. */
export function planSurface(
  job: Job,
  batch: Batch,
  box: Box,
  floor: number,
  view?: Box,
): SurfacePlan | undefined {
  const { state, narrowest, widest, count } = batch;
  const accuracy = accuracyFor(state, batch.peak(box) / floor, job.tolerance);
  const reached = within(state, box, accuracy.reach * widest);
  const whole = inWindow(state, reached);
  const wanted = whole && view ? overlap(whole, view) : whole;
  if (!wanted || wanted[0] === wanted[2] || wanted[1] === wanted[3]) return undefined;

  const shape = shapeFor(state, widest, accuracy);
  shape.moveTo?.(box[0], Math.max(-box[1], box[3]));
  const canBlur =
    narrowest === widest &&
    shape.isUpright &&
    isStraightEnough(shape, widest, accuracy) &&
    widest < widestBlurred * unitLength(state) * (state.extent[3] - state.extent[1]);
  const mesh = canBlur
    ? meshOver(state, overlap(reached, within(state, wanted, accuracy.reach * widest))!, narrowest, accuracy)
    : meshOver(state, wanted, narrowest, accuracy, { sampled: true });
  const unit = costs[canBlur ? 'blurred' : 'sampled'];
  return {
    cost: unit.surface + unit.node * nodeCount(mesh) + unit.kernel * count,
    make: async (workspace) => ({
      ...mesh,
      box: wanted,
      masses: await (canBlur
        ? blurredMasses(job, workspace, batch, mesh, shape, accuracy)
        : sampledMasses(job.withTolerance(accuracy.sums), workspace, batch, mesh, floor)),
    }),
  };
}

import type { Box } from '../../geometry/extent.js';
import type { StudyArea } from '../../geometry/study-area.js';
import type { Ticks } from '../../geometry/targets.js';
import type { Accuracy } from './accuracy.js';
import { planeStretch, unitLength, widestParallel } from './boxes.js';
import { type Spline, splineFor } from './spline.js';

/** Evenly spaced nodes in the caller's coordinates, with a margin round `box`. */
export interface Mesh {
  readonly box: Box;
  readonly x: Ticks;
  readonly y: Ticks;
  readonly spline: Spline;
}

/** A sum of Gaussians within a box, as B-splines about the nodes of a mesh. Each has its mass, row by row. */
export interface Surface extends Mesh {
  readonly masses: Float64Array;
}

/** In degrees. However wide the kernels are, a mesh must follow the curve of the globe. */
const widestOnGlobe = 15;

/** The vector loops take eight nodes of a row at a time. */
export const inBlocks = (count: number): number => (count + 7) & -8;

/** A mesh that follows kernels of a deviation. One that is to be `sampled` has a margin of its spline's order. */
export function meshOver(
  area: StudyArea,
  box: Box,
  deviation: number,
  { tail, tolerance }: Accuracy,
  { sampled = false } = {},
): Mesh {
  const spline = splineFor(tolerance);
  const perDeviation = spline.nodesPerDeviation(tail, tolerance);
  const up = deviation / planeStretch(area) / unitLength(area);
  const spare = spline.order / 2 + (sampled ? spline.order : 0);
  const [x, y] = [up / widestParallel(area, box[1], box[3]), up].map((width, a) => {
    const longest = Math.min(area.extent[a + 2] - area.extent[a], area.projection ? widestOnGlobe : Infinity);
    const step = Math.min(width, sampled ? longest : Infinity) / perDeviation;
    const count = Math.ceil((box[a + 2] - box[a]) / step) + 2 * spare + 2;
    return { first: box[a] - spare * step, step, count: a === 0 ? inBlocks(count) : count };
  });
  return { box, x, y, spline };
}

export const nodeCount = ({ x, y }: Mesh): number => x.count * y.count;

/** A position in steps from the first node. */
export const inSteps = ({ first, step }: Ticks, position: number): number => (position - first) / step;

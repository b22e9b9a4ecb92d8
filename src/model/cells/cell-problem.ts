import type { Job } from '../../engine/job.js';
import { pickSources, type Sources } from '../../engine/sources.js';
import { placeOf } from '../../geometry/places.js';
import type { Points } from '../../geometry/points.js';
import { kernelDeviation } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import type { Grid } from '../../raster/grid.js';
import type { Territories } from '../../raster/territories.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import type { Adaptation, KernelModel } from '../kernel-estimate.js';
import { narrowestBandwidth, whiten } from '../whitening.js';

/** Some of an estimate's kernels, over a grid. The state keeps the whole pattern's total weight. */
export interface CellProblem {
  readonly state: PatternState;
  readonly model: KernelModel;
  readonly grid: Grid;
  readonly territories: Territories;
}

/** The problem of other kernels over the same grid. */
export function withSources(
  { state, grid, territories }: Omit<CellProblem, 'model'>,
  { points, weights, scales }: Sources,
  model: KernelModel,
): CellProblem {
  const adaptation = scales && ({ ...model.adaptation, scales } as Adaptation);
  const degrees = points === state.points ? state.degrees : undefined;
  return {
    state: { ...state, points, weights, degrees },
    model: { ...model, adaptation },
    grid,
    territories,
  };
}

function sourcesOf({ state: { points, weights }, model }: CellProblem): Sources {
  return { points, weights, scales: model.adaptation?.scales };
}

/** The planar position of a place in the caller's coordinates. */
export function toPlane(state: PatternState, { z = 0 }: Grid, x: number, y: number): number[] {
  return state.projection ? placeOf(state, x, y) : [x, y, z];
}

/** The numbers up to `count`, sorted into groups by a key. */
export async function groupedBy(
  job: Job,
  count: number,
  keyOf: (j: number) => number,
): Promise<Map<number, Uint32Array>> {
  const groups = new Map<number, number[]>();
  await eachPaced(count, chunkSizes.medium, job, (j) => {
    const key = keyOf(j);
    if (!groups.get(key)?.push(j)) groups.set(key, [j]);
  });
  return new Map([...groups].map(([key, indices]) => [key, Uint32Array.from(indices)]));
}

/** The kernels sorted into groups by a key. */
export async function splitProblem(
  job: Job,
  problem: CellProblem,
  keyOf: (j: number, scale: number) => number,
): Promise<Map<number, CellProblem>> {
  const { state, model } = problem;
  const { adaptation } = model;
  const groups = await groupedBy(job, state.points.count, (j) =>
    keyOf(j, adaptation ? adaptation.scales[j] : 1),
  );
  const pick = (indices: Uint32Array): CellProblem =>
    withSources(problem, pickSources(sourcesOf(problem), indices), model);
  return new Map([...groups].map(([key, indices]) => [key, groups.size === 1 ? problem : pick(indices)]));
}

/** The edge weights at `places`, for the model's bandwidth times `scales`. */
export function edgeWeightsAt(
  job: Job,
  { state, model }: CellProblem,
  places: Points,
  scales?: Float64Array,
): Promise<Float64Array> {
  const { kernel, bandwidth, matrix } = model;
  const placed = { ...state, points: places };
  const { window, points } = matrix ? whiten(matrix, placed, { kind: 'sources' }) : placed;
  return job.edgeWeights({ window, kernel, bandwidth, points, scales });
}

/** The longer side of a cell, in standard deviations of the kernel at `scale` across its narrowest direction. */
export function coarseness(
  { model: { kernel, bandwidth, matrix }, grid }: CellProblem,
  scale: number,
): number {
  return (
    grid.cellSize / (scale * (matrix ? narrowestBandwidth(matrix) : bandwidth) * kernelDeviation(kernel, 2))
  );
}

/** The Gauss–Legendre nodes per axis that hold a cell's mean to the tolerance, even if all points coincide. At most 9. */
export function nodesNeeded(problem: CellProblem, scale: number, tolerance: number): number {
  const { kernel, bandwidth } = problem.model;
  const { window, dimension } = problem.state;
  const side = coarseness(problem, scale);
  // Errors count against the mean intensity, and a kernel can stand about this many times higher.
  const height = 1 + window.size / (2 * scale * bandwidth * kernelDeviation(kernel, 2)) ** dimension;
  let size = 1;
  for (let factorial = 2; size < 9; size++, factorial *= 2 * size * (2 * size - 1)) {
    let error = (3 * ((side * side * (2 * Math.log(height) + size)) / 16) ** size) / factorial;
    if (kernel.kind === 'beta') {
      const atRim = ((2 * side * kernelDeviation(kernel, 2)) / size) ** kernel.gamma;
      error += (height * atRim) / (size * (kernel.gamma + 1) ** 2);
    }
    if (error <= tolerance) break;
  }
  return size;
}

/** The planar area that a whole cell would have at the scale of a fractional row. It varies on the globe. */
export function cellAreaAt({ state, grid }: CellProblem, row: number): number {
  const { extent, width, height } = grid;
  if (!state.projection)
    return ((extent[2] - extent[0]) / width) * (state.dimension === 1 ? 1 : (extent[3] - extent[1]) / height);
  // Any meridian will do but the map's cut, which the middle of the window is not.
  const [column] = grid.locate(...state.projection.forward((state.extent[0] + state.extent[2]) / 2, 0));
  const step = 1 / 256;
  const [west, east, south, north] = [
    [-step, 0],
    [step, 0],
    [0, -step],
    [0, step],
  ].map(([c, r]) => grid.planar(column + c, row + r));
  return (
    ((east[0] - west[0]) * (north[1] - south[1]) - (east[1] - west[1]) * (north[0] - south[0])) /
    (2 * step) ** 2
  );
}

import type { Job } from '../../engine/job.js';
import { checkOptions, runJob, type RunOptions, type RunResult } from '../../engine/run-job.js';
import { longitudeNear } from '../../geometry/geographic/degrees.js';
import { targetCount } from '../../geometry/targets.js';
import type { PointPattern } from '../../pattern/point-pattern.js';
import { stateOf } from '../../pattern/state.js';
import { cellAreas, edgesOf } from '../../raster/cell-areas.js';
import { xToColumn, yToRow } from '../../raster/cells.js';
import { type GridOptions, resolveGrid } from '../../raster/grid.js';
import type { Raster } from '../../raster/raster.js';
import { range } from '../../support/arrays.js';
import { counted } from '../../support/errors.js';
import { checkNames } from '../../support/options.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { requireLineOrPlane } from './sites.js';

export interface QuadratCountsOptions extends RunOptions {
  /** The quadrats. By default the window's bounding box is cut into 5 by 5. */
  readonly grid?: Pick<GridOptions, 'width' | 'height' | 'extent' | 'projection'>;
}

/** `values` are `counts` over `areas`: NaN only for a quadrat that holds none of the window. */
export interface QuadratCountsResult extends Raster, RunResult {
  /** The number of points in each quadrat, or their total weight or amount. */
  counts: Float64Array;
  /** The area of each quadrat within the window. */
  areas: Float64Array;
}

const defaultSide = 5;
/** Of the coordinates' size. A window takes in what rounding has put just beyond it. */
const edgeSlack = 1e-12;
/** Of the largest quadrat. Where its side and the window's differ by rounding alone, the strip between is no area. */
const leastArea = 1e-9;

/** The cell of `at`, whose fractional index is about `guess`. The last cell is closed, and −1 is none. */
function cellAlong(edges: Float64Array, at: number, guess: number): number {
  const last = edges.length - 2;
  const slack = edgeSlack * (Math.abs(edges[0]) + Math.abs(edges[last + 1]));
  if (at < edges[0] - slack || at > edges[last + 1] + slack) return -1;
  const nearest = Math.round(guess);
  return Math.max(0, Math.min(last, at < edges[nearest] ? nearest - 1 : nearest));
}

async function countPoints(
  job: Job,
  pattern: PointPattern,
  raster: Raster,
  areas: Float64Array,
): Promise<Float64Array> {
  // The caller's own coordinates, so that a position rounded to an edge falls on its proper side.
  const { x, y, amount, weight = amount } = pattern.columns();
  const { width, extent, projection } = raster;
  const [columnAt, rowAt] = [xToColumn(raster), yToRow(raster)];
  const [xEdges, yEdges] = edgesOf(raster);
  const counts = new Float64Array(areas.length);
  let missed = 0;
  await eachPaced(x.length, chunkSizes.medium, job.pass(), (i) => {
    const across = projection ? longitudeNear((extent[0] + extent[2]) / 2, x[i]) : x[i];
    const column = cellAlong(xEdges, across, columnAt(x[i]));
    const row = y ? cellAlong(yEdges, y[i], rowAt(y[i])) : 0;
    let cell = column < 0 || row < 0 ? -1 : row * width + column;
    if (cell >= 0 && areas[cell] === 0) cell = besideWindow(raster, areas, column, row);
    if (cell < 0) missed++;
    else counts[cell] += weight ? weight[i] : 1;
  });
  const message = `Did not count ${counted(missed, 'point')} outside the quadrats.`;
  if (missed > 0) job.warn({ code: 'outside-grid', message });
  return counts;
}

/** A point on the window's boundary can fall in a quadrat that only touches it. It goes to the one next door. */
function besideWindow({ width, height }: Raster, areas: Float64Array, column: number, row: number): number {
  for (const up of [row, row - 1, row + 1]) {
    for (const across of [column, column - 1, column + 1]) {
      if (across >= 0 && across < width && up >= 0 && up < height && areas[up * width + across] > 0)
        return up * width + across;
    }
  }
  return -1;
}

/** Counts the points in each cell of a grid, and divides by the cell's exact area within the window. */
export async function quadratCounts(
  pattern: PointPattern,
  options: QuadratCountsOptions = {},
): Promise<QuadratCountsResult> {
  const state = stateOf(pattern);
  checkOptions('quadratCounts', options, ['grid']);
  requireLineOrPlane(state, 'quadratCounts');
  const { grid: asked = {} } = options;
  checkNames(asked, ['width', 'height', 'extent', 'projection'], 'grid');
  const sized = asked.width !== undefined || asked.height !== undefined;
  const sides = { width: defaultSide, height: state.dimension === 1 ? 1 : defaultSide };
  const grid = resolveGrid(state, sized ? asked : { ...asked, ...sides });
  return runJob(state, options, { stages: ['estimate'], kernelSums: false }, async (job) => {
    job.begin('estimate');
    const raster = grid.toRaster(new Float64Array(targetCount(grid.targets, state.points)));
    const areas = await cellAreas(state, ...edgesOf(raster), job.pass());
    const least = leastArea * range(areas)[1];
    for (let cell = 0; cell < areas.length; cell++) if (areas[cell] < least) areas[cell] = 0;
    const counts = await countPoints(job, pattern, raster, areas);
    for (let cell = 0; cell < areas.length; cell++) raster.values[cell] = counts[cell] / areas[cell];
    return { ...raster, counts, areas };
  });
}

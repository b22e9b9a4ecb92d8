import type { Job } from '../../engine/job.js';
import { checkOptions, runJob, type RunOptions, type RunResult } from '../../engine/run-job.js';
import { targetCount, type Targets } from '../../geometry/targets.js';
import { containment } from '../../geometry/window/contains.js';
import { type AtOptions, resolveLocations } from '../../pattern/locations.js';
import type { PointPattern } from '../../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../../pattern/state.js';
import { type Grid, type GridOptions, resolveGrid } from '../../raster/grid.js';
import type { Raster } from '../../raster/raster.js';
import { optionError } from '../../support/errors.js';
import { oneOf } from '../../support/options.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { paced } from '../../support/steps.js';
import { mention, worded } from '../../support/wording.js';
import { delaunayPlane } from './delaunay.js';
import { delaunayLine, voronoiLine } from './line.js';
import { requireLineOrPlane, type Sites, sitesOf } from './sites.js';
import { tileMeans } from './tile-means.js';
import type { Interpolation, TiledEstimate } from './tiles.js';
import { voronoiPlane } from './voronoi.js';

interface TessellationOptions extends RunOptions {
  /** 'delaunay' (the default) is the Delaunay tessellation field estimator, DTFE. */
  readonly method?: 'delaunay' | 'voronoi';
  /** Within a Delaunay cell: the mean of its corners' values (the default), or their linear interpolation. */
  readonly interpolation?: 'mean' | 'linear';
}

export interface TessellationIntensityOptions extends TessellationOptions {
  readonly grid?: GridOptions;
}

export interface TessellationIntensityAtOptions extends TessellationOptions, Pick<AtOptions, 'at'> {}

export interface TessellationIntensityResult extends Raster, RunResult {}

export interface TessellationIntensityAtResult extends RunResult {
  values: Float64Array;
}

const noTiles: TiledEstimate = { valueAt: () => 0, tileCount: 0, tileAt: () => undefined };

async function delaunay(
  job: Job,
  dimension: number,
  sites: Sites,
  interpolation: Interpolation,
  slice?: number,
): Promise<TiledEstimate> {
  if (dimension < 3) return (dimension === 1 ? delaunayLine : delaunayPlane)(job, sites, interpolation);
  const { delaunaySpace } = await import('./space/delaunay.js');
  return delaunaySpace(job, sites, interpolation, slice);
}

/** Makes the estimate, and then `read`s it: on a grid, where one is given. */
function tessellate<Result extends object>(
  state: PatternState,
  options: TessellationOptions,
  grid: Grid | undefined,
  read: (job: Job, estimate: TiledEstimate) => Promise<Result>,
): Promise<Result & RunResult> {
  const method = oneOf('method', options.method ?? 'delaunay', ['delaunay', 'voronoi']);
  const interpolation = oneOf('interpolation', options.interpolation ?? 'mean', ['mean', 'linear']);
  if (method === 'voronoi' && interpolation === 'linear') {
    const advice = worded`For ${mention('interpolation', 'linear')}, use ${mention('method', 'delaunay')}.`;
    throw optionError(worded`A Voronoi estimate is constant in each cell. ${advice}`);
  }
  if (method === 'voronoi') requireLineOrPlane(state, 'The Voronoi estimator');
  const voronoi = state.dimension === 1 ? voronoiLine : voronoiPlane;
  const stage = grid ? 'raster' : 'estimate';
  return runJob(state, options, { stages: ['tessellation', stage], kernelSums: false }, async (job) => {
    job.begin('tessellation');
    const sites = await sitesOf(job, state);
    let estimate = noTiles;
    if (method === 'delaunay') estimate = await delaunay(job, state.dimension, sites, interpolation, grid?.z);
    else if (sites.count > 0) estimate = await voronoi(job, sites, state.window);
    job.begin(stage);
    return read(job, estimate);
  });
}

async function valuesAt(
  job: Job,
  state: PatternState,
  estimate: TiledEstimate,
  targets: Targets,
): Promise<Float64Array> {
  const values = new Float64Array(targetCount(targets, state.points));
  if (targets.kind !== 'grid') {
    const [x, y, z] = (targets.kind === 'points' ? targets : state).points.axes;
    await eachPaced(values.length, chunkSizes.heavy, job.pass(), (i) => {
      values[i] = estimate.valueAt(x[i], y ? y[i] : 0, z?.[i]);
    });
    return values;
  }
  const { x, y } = targets;
  const contains = containment(state.window);
  await eachPaced(values.length, chunkSizes.heavy, job.pass(), (step) => {
    // To and fro, so that each place is beside the last.
    const row = Math.floor(step / x.count);
    const column = row % 2 ? x.count - 1 - (step % x.count) : step % x.count;
    const atX = x.first + column * x.step;
    const atY = y.first + row * y.step;
    if (contains(atX, atY)) values[row * x.count + column] = estimate.valueAt(atX, atY);
  });
  return values;
}

/** An estimate of the intensity from the sizes of the Delaunay or Voronoi cells, as a raster. It has no bandwidth. */
export async function tessellationIntensity(
  pattern: PointPattern,
  options: TessellationIntensityOptions = {},
): Promise<TessellationIntensityResult> {
  const state = stateOf(pattern);
  checkOptions('tessellationIntensity', options, ['method', 'interpolation', 'grid']);
  const grid = resolveGrid(state, options.grid);
  return tessellate(state, options, grid, async (job, estimate) =>
    grid.cells === 'mean'
      ? tileMeans(job, state, estimate, grid)
      : grid.toRaster(await valuesAt(job, state, estimate, grid.targets)),
  );
}

/** The same estimate as `tessellationIntensity`, at given places or at the pattern's own points. */
export async function tessellationIntensityAt(
  pattern: PointPattern,
  options: TessellationIntensityAtOptions = {},
): Promise<TessellationIntensityAtResult> {
  const state = stateOf(pattern);
  checkOptions('tessellationIntensityAt', options, ['method', 'interpolation', 'at']);
  const places = resolveLocations(state, options.at);
  return tessellate(state, options, undefined, async (job, estimate) => {
    if (places.placed) await paced(places.placed.steps(), job);
    const { targets, warnings, arrange } = places;
    job.warn(...warnings);
    return { values: arrange(await valuesAt(job, state, estimate, targets)) };
  });
}

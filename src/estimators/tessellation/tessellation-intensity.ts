import type { Job } from '../../engine/job.js';
import { checkOptions, runJob, type RunOptions, type RunResult } from '../../engine/run-job.js';
import { targetCount, type Targets } from '../../geometry/targets.js';
import { containment } from '../../geometry/window/contains.js';
import { type LocationsInput, resolveLocations } from '../../pattern/locations.js';
import type { PointPattern } from '../../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../../pattern/state.js';
import { type GridOptions, resolveGrid } from '../../raster/grid.js';
import type { Raster } from '../../raster/raster.js';
import { LambdahatError } from '../../support/errors.js';
import { oneOf } from '../../support/options.js';
import { delaunayField } from './delaunay.js';
import { type Field, paced } from './field.js';
import { delaunayLine, voronoiLine } from './line.js';
import { requireLineOrPlane, sitesOf } from './sites.js';
import { tileMeans } from './tile-means.js';
import { voronoiField } from './voronoi.js';

interface TessellationOptions extends RunOptions {
  /** 'delaunay' (the default) is the Delaunay tessellation field estimator, DTFE. */
  readonly method?: 'delaunay' | 'voronoi';
  /** Within a Delaunay cell: the mean of its corners' values (the default), or a plane through them. */
  readonly interpolation?: 'mean' | 'linear';
}

export interface TessellationIntensityOptions extends TessellationOptions {
  readonly grid?: GridOptions;
}

export interface TessellationIntensityAtOptions extends TessellationOptions {
  /** The pattern's own points by default. */
  readonly at?: LocationsInput;
}

export interface TessellationIntensityResult extends Raster, RunResult {}

export interface TessellationIntensityAtResult extends RunResult {
  values: Float64Array;
}

const emptyField: Field = { valueAt: () => 0, tileCount: 0, tileAt: () => undefined };

/** Checks the options at once, and returns the work to do later. */
function fieldMaker(state: PatternState, options: TessellationOptions): (job: Job) => Promise<Field> {
  requireLineOrPlane(state, 'A tessellation estimate');
  const method = oneOf('method', options.method ?? 'delaunay', ['delaunay', 'voronoi']);
  const interpolation = oneOf('interpolation', options.interpolation ?? 'mean', ['mean', 'linear']);
  if (method === 'voronoi' && interpolation === 'linear') {
    throw new LambdahatError(
      'invalid-option',
      `A Voronoi estimate is constant in each cell. For interpolation: 'linear', use method: 'delaunay'.`,
    );
  }
  const onLine = state.dimension === 1;
  return async (job) => {
    const sites = await sitesOf(job, state);
    const rest = job;
    if (method === 'delaunay') return (onLine ? delaunayLine : delaunayField)(rest, sites, interpolation);
    return sites.count === 0 ? emptyField : (onLine ? voronoiLine : voronoiField)(rest, sites, state.window);
  };
}

async function valuesAt(
  job: Job,
  state: PatternState,
  field: Field,
  targets: Targets,
): Promise<Float64Array> {
  const values = new Float64Array(targetCount(targets, state.points));
  if (targets.kind !== 'grid') {
    const [x, y] = (targets.kind === 'points' ? targets : state).points.axes;
    await paced(job, values.length, (i) => void (values[i] = field.valueAt(x[i], y ? y[i] : 0)), 64);
    return values;
  }
  const { x, y } = targets;
  const contains = containment(state.window);
  const visit = (step: number): void => {
    // To and fro, so that each place is beside the last.
    const row = Math.floor(step / x.count);
    const column = row % 2 ? x.count - 1 - (step % x.count) : step % x.count;
    const atX = x.first + column * x.step;
    const atY = y.first + row * y.step;
    if (contains(atX, atY)) values[row * x.count + column] = field.valueAt(atX, atY);
  };
  await paced(job, values.length, visit, 64);
  return values;
}

/** An estimate of the intensity from the sizes of the Delaunay or Voronoi cells, as a raster. It has no bandwidth. */
export async function tessellationIntensity(
  pattern: PointPattern,
  options: TessellationIntensityOptions = {},
): Promise<TessellationIntensityResult> {
  const state = stateOf(pattern);
  checkOptions('tessellationIntensity', options, ['method', 'interpolation', 'grid']);
  const makeField = fieldMaker(state, options);
  const grid = resolveGrid(state, options.grid);
  const work = async (job: Job): Promise<Raster> => {
    const field = await makeField(job);
    const rasterJob = job;
    if (grid.cells === 'mean') return tileMeans(rasterJob, state, field, grid);
    return grid.toRaster(await valuesAt(rasterJob, state, field, grid.targets));
  };
  return runJob(state, options, { stages: ['tessellation', 'raster'], kernelSums: false }, work);
}

/** The same estimate as `tessellationIntensity`, at given places or at the pattern's own points. */
export async function tessellationIntensityAt(
  pattern: PointPattern,
  options: TessellationIntensityAtOptions = {},
): Promise<TessellationIntensityAtResult> {
  const state = stateOf(pattern);
  checkOptions('tessellationIntensityAt', options, ['method', 'interpolation', 'at']);
  const makeField = fieldMaker(state, options);
  const locations = resolveLocations(state, options.at);
  const work = async (job: Job): Promise<{ values: Float64Array }> => {
    job.warn(...locations.warnings);
    const field = await makeField(job);
    return { values: locations.arrange(await valuesAt(job, state, field, locations.targets)) };
  };
  return runJob(state, options, { stages: ['tessellation', 'estimate'], kernelSums: false }, work);
}

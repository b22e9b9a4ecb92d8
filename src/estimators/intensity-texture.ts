import type { Picture } from '../engine/backend.js';
import { edgeShare } from '../engine/control.js';
import { type CallPlan, checkOptions, runJob, type RunOptions, type RunResult } from '../engine/run-job.js';
import { uploadTexture } from '../engine/webgpu/texture.js';
import { targetCount } from '../geometry/targets.js';
import { coarseGridWarnings } from '../model/coarse-grid.js';
import { kernelEstimate, prepareEstimate } from '../model/kernel-estimate.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { unsortedOf } from '../pattern/state.js';
import { type Grid, type GridOptions, resolveGrid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { cached, cacheSlot } from '../support/cache.js';
import { invalidOption, oneOf } from '../support/options.js';
import { needsNoOrder } from './fit-estimate.js';
import {
  type BandwidthSummary,
  fitModelForMap,
  fittingStages,
  kernelOptionNames,
  type KernelOptions,
  resolveKernelOptions,
} from './fit-model.js';
import { kernelStateOf } from './kernel-state.js';
import { estimatingWork } from './workload.js';

export interface IntensityTextureOptions extends KernelOptions, Omit<RunOptions, 'backend' | 'device'> {
  /** The device that is to hold the texture. */
  readonly device: GPUDevice;
  readonly grid?: Omit<GridOptions, 'cells'>;
}

export interface IntensityTextureResult extends Omit<Raster, 'values'>, BandwidthSummary, RunResult {
  /** r32float, with row 0 at ymin and −1 outside the window. The caller destroys it. */
  texture: GPUTexture;
}

interface Framed {
  readonly layout: Omit<Raster, 'values'>;
  readonly picture: Picture;
}

/** Without global correction a grid's picture is always the same, so the device can keep it. */
const plainFrames = cacheSlot<Grid, Framed>();

function framed(grid: Grid, perTarget: Float64Array): Framed {
  const { values: factors, ...layout } = grid.toRaster(perTarget);
  return { layout, picture: { ...layout, factors, cellIndices: grid.cellIndices } };
}

/** The map that `intensity` gives, left on the caller's device and never read back. */
export async function intensityTexture(
  pattern: PointPattern,
  options: IntensityTextureOptions,
): Promise<IntensityTextureResult> {
  const state = kernelStateOf(pattern, options);
  checkOptions('intensityTexture', options, [...kernelOptionNames, 'grid']);
  if (!options.device)
    throw invalidOption('device', 'the GPUDevice that is to hold the texture', options.device);
  const backend = oneOf('backend', (options as RunOptions).backend ?? 'webgpu', ['webgpu']);
  const settings = resolveKernelOptions(state, options);
  const grid = resolveGrid(state, options.grid);
  oneOf('grid.cells', grid.cells, ['centre']);
  const anyOrder = needsNoOrder({ ...settings, density: false }, grid);
  const plan: CallPlan = {
    stages: [...fittingStages, 'raster'],
    workload: estimatingWork(state, settings, grid.targets),
    anyOrder,
  };
  return runJob(state, { ...options, backend }, plan, async (job) => {
    const { model, summary } = await fitModelForMap(job, state, settings);
    job.warn(...coarseGridWarnings(state, model, grid));
    job.begin('raster');
    const points = anyOrder ? unsortedOf(state) : state;
    if (state.globe) {
      // On the globe the host puts the sums together.
      const { values, ...layout } = grid.toRaster(await kernelEstimate(job, points, model, grid.targets));
      return { texture: uploadTexture(options.device, layout, values), ...layout, ...summary };
    }
    const { request, window, edgeWeights } = await prepareEstimate(job, points, model, grid.targets);
    const { layout, picture } = edgeWeights
      ? framed(
          grid,
          edgeWeights.map((weight) => 1 / weight),
        )
      : cached(plainFrames, grid, () =>
          framed(grid, new Float64Array(targetCount(grid.targets, state.points)).fill(1)),
        );
    const sumJob = edgeWeights ? job.withTolerance((1 - edgeShare) * job.tolerance) : job;
    const texture = await sumJob.paint(request, model.edge === 'local' ? window : undefined, picture);
    return { texture, ...layout, extent: [...layout.extent], ...summary };
  });
}

import { checkOptions, runJob, type RunOptions, type RunResult } from '../engine/run-job.js';
import { paintSums } from '../engine/webgpu/paint.js';
import type { WebGpuBackend } from '../engine/webgpu/webgpu-backend.js';
import { coarseGridWarnings } from '../estimators/coarse-grid.js';
import {
  type BandwidthSummary,
  fitModel,
  kernelOptionNames,
  type KernelOptions,
  resolveKernelOptions,
} from '../estimators/fit-model.js';
import { prepareEstimate } from '../estimators/kernel-estimate.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { stateOf } from '../pattern/state.js';
import { targetCount } from '../pattern/targets.js';
import { type GridOptions, resolveGrid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { invalidOption, oneOf } from '../support/options.js';

export interface IntensityTextureOptions extends KernelOptions, Omit<RunOptions, 'backend' | 'device'> {
  /** The device that is to hold the texture. */
  readonly device: GPUDevice;
  readonly grid?: Omit<GridOptions, 'cells'>;
}

export interface IntensityTextureResult extends Omit<Raster, 'values'>, BandwidthSummary, RunResult {
  /** r32float, with row 0 at ymin and −1 outside the window. The caller destroys it. */
  texture: GPUTexture;
}

/** The map that `intensity` gives, left on the caller's device and never read back. */
export async function intensityTexture(
  pattern: PointPattern,
  options: IntensityTextureOptions,
): Promise<IntensityTextureResult> {
  const state = stateOf(pattern);
  checkOptions('intensityTexture', options, [...kernelOptionNames, 'grid']);
  if (!options.device)
    throw invalidOption('device', 'the GPUDevice that is to hold the texture', options.device);
  const backend = oneOf('backend', (options as RunOptions).backend ?? 'webgpu', ['webgpu']);
  const settings = resolveKernelOptions(state, options);
  const grid = resolveGrid(state, options.grid);
  oneOf('grid.cells', grid.cells, ['centre']);
  return runJob(state, { ...options, backend }, async (job) => {
    const { model, summary } = await fitModel(job.part(0, 0.8), state, settings);
    job.warn(...coarseGridWarnings(state, model, grid));
    const prepared = await prepareEstimate(job.part(0.8, 0.85, 'raster'), state, model, grid.targets);
    const { window, edgeWeights } = prepared;
    const request =
      model.edge === 'local'
        ? await job.part(0.85, 0.9).corrected(prepared.request, window)
        : prepared.request;
    const perTarget =
      edgeWeights?.map((weight) => 1 / weight) ??
      new Float64Array(targetCount(grid.targets, state.points)).fill(1);
    const { values: factors, ...layout } = grid.toRaster(perTarget);
    const picture = { ...layout, factors, cellIndices: grid.cellIndices };
    const part = job.part(0.9, 1, 'raster').withTolerance(0.75 * job.tolerance);
    const texture = await part.onBackend((webgpu) =>
      paintSums(webgpu as WebGpuBackend, request, picture, part),
    );
    return { texture, ...layout, ...summary };
  });
}

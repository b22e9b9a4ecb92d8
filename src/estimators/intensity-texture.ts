import { edgeShare } from '../engine/job.js';
import { type CallPlan, checkOptions, runJob, type RunOptions, type RunResult } from '../engine/run-job.js';
import { targetCount } from '../geometry/targets.js';
import { coarseGridWarnings } from '../model/coarse-grid.js';
import { prepareEstimate } from '../model/kernel-estimate.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { stateOf } from '../pattern/state.js';
import { type GridOptions, resolveGrid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { invalidOption, oneOf } from '../support/options.js';
import {
  type BandwidthSummary,
  fitModelForMap,
  fittingStages,
  kernelOptionNames,
  type KernelOptions,
  resolveKernelOptions,
} from './fit-model.js';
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
  const plan: CallPlan = {
    stages: [...fittingStages, 'raster'],
    workload: estimatingWork(state, settings, grid.targets),
  };
  return runJob(state, { ...options, backend }, plan, async (job) => {
    const { model, summary } = await fitModelForMap(job, state, settings);
    job.warn(...coarseGridWarnings(state, model, grid));
    job.begin('raster');
    const { kernel, bandwidth, edge } = model;
    const { request, window, edgeWeights } = await prepareEstimate(job, state, model, grid.targets);
    const edgeJob = job.withTolerance(edgeShare * job.tolerance);
    const sources =
      edge === 'local'
        ? await edgeJob.corrected(request.sources, { window, kernel, bandwidth })
        : request.sources;
    const perTarget =
      edgeWeights?.map((weight) => 1 / weight) ??
      new Float64Array(targetCount(grid.targets, state.points)).fill(1);
    const { values: factors, ...layout } = grid.toRaster(perTarget);
    const picture = { ...layout, factors, cellIndices: grid.cellIndices };
    const texture = await job
      .withTolerance((1 - edgeShare) * job.tolerance)
      .paint({ ...request, sources }, picture);
    return { texture, ...layout, ...summary };
  });
}

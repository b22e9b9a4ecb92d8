import { fitMixture } from '../bandwidth/multiscale/fit-mixture.js';
import type { MultiscaleSettings } from '../bandwidth/multiscale/options.js';
import type { Job } from '../engine/job.js';
import { gaussian } from '../kernels/kernel.js';
import { mixtureCellMeans } from '../model/cell-means.js';
import { coarseGridWarnings } from '../model/coarse-grid.js';
import { describeMixture } from '../model/mixture-summary.js';
import { mixtureEstimate } from '../model/mixture.js';
import type { PatternState } from '../pattern/state.js';
import type { Estimate } from './fit-estimate.js';

/** λ̂ = Σₘ πₘ λ̂ₘ over Gaussian estimates of many widths, with the shares π that predict held-out points best. */
export async function fitMultiscale(
  job: Job,
  state: PatternState,
  settings: MultiscaleSettings,
): Promise<Estimate> {
  const { mixture, score } = await fitMixture(job, state, settings);
  const summary = { ...describeMixture(state, mixture), score };
  const narrowest = {
    kernel: gaussian,
    edge: 'local',
    bandwidth: summary.mixture.at(-1)!.bandwidth,
  } as const;
  return {
    summary,
    model: mixture,
    at: (job, part, targets) => mixtureEstimate(job, part, mixture, targets),
    onGrid(job, part, grid) {
      job.warn(...coarseGridWarnings(part, narrowest, grid));
      if (grid.cells === 'centre') return mixtureEstimate(job, part, mixture, grid.targets);
      return mixtureCellMeans(job, part, mixture, grid);
    },
  };
}

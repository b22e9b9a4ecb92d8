// The variance of a cell's mean is Σⱼ vⱼ āⱼ², where āⱼ is the mean of point j's kernel over the cell's territory.
// That is less than the mean of the pointwise variance, and far less where kernels are narrower than cells.
import type { Column } from '../../engine/columns.js';
import type { Job } from '../../engine/job.js';
import type { Sources } from '../../engine/sources.js';
import { gaussian } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import type { Grid } from '../../raster/grid.js';
import { territoriesOf } from '../../raster/territories.js';
import { gather, range, sum } from '../../support/arrays.js';
import { cellMeans } from '../cell-means.js';
import type { KernelModel } from '../kernel-estimate.js';
import type { Mixture } from '../mixture.js';
import { type Blend, blendOf, type Component } from './blend.js';
import { cellSides, narrowVariance } from './narrow-cells.js';
import { products } from './products.js';

/** A cell's mean is taken for a Gaussian blur, which errs by more than sums and shared products at these do. */
const [roughTolerance, close] = [3e-3, 0.1];

/** The least σ for which a cell's mean is as good as a round blur, to about 2%, and the variance of that blur. */
function blurOf(state: PatternState, grid: Grid): { leastWide: number; blur: number } {
  const [across, up] = cellSides(state, grid);
  // In 3 dimensions a cell has no depth.
  const sides = [[...across], [...across, ...up], [...across, ...up, 0]][state.dimension - 1];
  const [short, long] = range(sides).map((side) => side ** 2);
  return { leastWide: Math.sqrt(1.4 * long + 2 * (long - short)), blur: (long + short) / 24 };
}

async function kernelBlend(job: Job, state: PatternState, model: KernelModel<Column>): Promise<Blend> {
  const { kernel, bandwidth, edge, adaptation } = model;
  const { points, window } = state;
  const scales = adaptation && (await job.read(adaptation.scales));
  const { weights } =
    edge === 'local' ? await job.corrected({ points, scales }, { window, kernel, bandwidth }) : {};
  const masses = weights ? new Float32Array(weights) : new Float32Array(points.count).fill(1);
  return { components: [{ bandwidth, scales, masses }], flat: 0 };
}

/** What `products` gives, for the wide ones among Gaussians that each have their own width. */
function scaledSquares(
  { points, weights, dimension }: PatternState,
  { bandwidth, scales, masses }: Component,
  { leastWide, blur }: ReturnType<typeof blurOf>,
): { sources: Sources; bandwidth: number } {
  const blurred = scales!.map((scale) => Math.max(leastWide, scale * bandwidth) ** 2 + blur);
  const squares = blurred.map((variance, j) =>
    scales![j] * bandwidth < leastWide
      ? 0
      : (weights?.[j] ?? 1) * masses[j] ** 2 * (4 * Math.PI * variance) ** (-dimension / 2),
  );
  const widths = blurred.map((variance) => Math.sqrt(variance / 2 - blur) / bandwidth);
  return { sources: { points, weights: squares, scales: widths }, bandwidth };
}

/** The variance of each target's cell mean, for round Gaussians without global correction. The weights are the vⱼ. */
export async function cellVariance(
  job: Job,
  state: PatternState,
  model: KernelModel<Column> | Mixture,
  grid: Grid,
): Promise<Float64Array> {
  const rough = job.withTolerance(Math.max(job.tolerance, roughTolerance));
  const blend = await ('parts' in model ? blendOf(rough, state, model) : kernelBlend(rough, state, model));
  const blurring = blurOf(state, grid);
  const territories = await territoriesOf(job, state, grid);
  const narrow = await narrowVariance(job, { state, grid, territories }, blend, blurring.leastWide);
  const variances = grid.cellIndices ? gather(narrow, grid.cellIndices) : narrow;
  for (let i = 0; i < variances.length; i++) variances[i] += blend.flat ** 2 * state.totalWeight;

  const components = blend.components.filter(({ bandwidth }) => bandwidth >= blurring.leastWide);
  const sets = blend.components[0]?.scales
    ? [scaledSquares(state, blend.components[0], blurring)]
    : products(job, state, { ...blend, components }, { close, blur: blurring.blur });
  for await (const { sources, bandwidth } of sets) {
    const { weights, scales } = sources;
    const squares = { ...state, weights, totalWeight: sum(weights!) };
    // Only global correction asks for the scales at other places.
    const adaptation = scales && { ...(model as KernelModel).adaptation!, scales };
    const means = await cellMeans(
      rough,
      squares,
      { kernel: gaussian, edge: 'none', bandwidth, adaptation },
      grid,
    );
    for (let i = 0; i < variances.length; i++) variances[i] += means[i];
  }
  return variances;
}

import { gather, spread, transfer, unsettle } from '../../generated/shaders.js';
import { leafSize } from '../../geometry/leaf-size.js';
import { cached } from '../../support/cache.js';
import type { Control } from '../backend.js';
import { stretchOf } from '../control.js';
import type { Banded } from '../plan/banded.js';
import { countInRuns } from '../plan/costs.js';
import { type Lattice, type LatticePlan, type SourceLattice, transfersOf } from '../plan/lattice.js';
import type { Problem } from '../plan/problem.js';
import { splineCoefficients, type SplineOrder } from '../plan/splines.js';
import { anchorParams, type Frame } from './frame.js';
import type { Gpu } from './gpu.js';
import type { Stage } from './stage.js';

/** Planes of nodes. With a `factor` they are fixed point, and are to be multiplied by it. */
export interface Masses extends Record<'width' | 'height' | 'planes', number> {
  readonly buffer: GPUBuffer;
  readonly factor?: number;
  /** Multiplies the weights of each filter. */
  readonly gain?: number;
}

/** Where a filter's output goes: its first entry, and the steps between rows and between planes. */
interface Destination {
  readonly buffer: GPUBuffer;
  readonly start?: number;
  readonly stride: number;
  readonly planeSize?: number;
}

type StencilParams = Record<'spacing' | 'margin' | 'stride' | 'planeSize', number> &
  Record<'anchorWhole' | 'anchorPart' | 'spline', number[]>;

/** The nodes along each side of the tile that one invocation of shaders/spread.wgsl fills. */
const tileSide = 8;
/** Sources that one invocation spreads in a row: many, to save writes, if that leaves this many invocations. */
const [shortestBatch, longestBatch, fewestSpreading] = [32, 128, 2 ** 14];

/** As shaders/include/runs.wgsl reads them. */
function uploadRuns(gpu: Gpu, runs: readonly number[]): GPUBuffer {
  const words: number[] = [];
  for (let k = 0, before = 0; k < runs.length; k += 2) {
    if (runs[k] !== runs[k - 1]) words.push(runs[k], before);
    before += runs[k + 1] - runs[k];
  }
  return gpu.upload('runs', new Uint32Array(words));
}

const splineTables = new Map<SplineOrder, number[]>();

function splineTable(order: SplineOrder): number[] {
  const coefficients = splineCoefficients(order);
  return Array.from({ length: 64 }, (_, i) => coefficients[i % 8]?.[i >> 3] ?? 0);
}

/** The fields that shaders/include/stencil.wgsl reads. */
function stencilParams(frame: Frame, lattice: Lattice, order: SplineOrder): StencilParams {
  return {
    ...anchorParams(frame, lattice.anchor, lattice.spacing),
    margin: lattice.margin,
    stride: lattice.width,
    planeSize: lattice.width * lattice.height,
    spline: cached(splineTables, order, () => splineTable(order)),
  };
}

/** The caller frees the masses. */
export async function spreadSources(
  { gpu, sources, quads, values }: Pick<Stage, 'gpu' | 'sources' | 'quads' | 'values'>,
  { bandwidth = 0, planes, control }: Pick<Problem, 'planes' | 'control'> & { bandwidth?: number },
  order: SplineOrder,
  { masses: lattice, filterVariance = 0, runs: sourceRuns }: Omit<SourceLattice, 'influence'>,
): Promise<Required<Omit<Masses, 'gain'>>> {
  const { frame, geometry, scalings } = sources;
  const buffer = gpu.zeros('masses', 8 * lattice.width * lattice.height * planes);
  const runs = uploadRuns(gpu, sourceRuns);
  const count = countInRuns(sourceRuns);
  const width = filterVariance ? 2 * (lattice.margin - 1) : order;
  const tilesAcross = Math.ceil(width / tileSide);
  const filling = Math.floor((count * tilesAcross ** 2) / fewestSpreading);
  const batch = planes > 1 ? 1 : Math.max(shortestBatch, Math.min(longestBatch, filling));
  const band = geometry.bands?.octaves.flat().find(({ tree }) => sourceRuns[0] < tree.end);
  // A Gaussian stencil's peak is less than four times the source's amplitude.
  const scale = 2 ** Math.floor(Math.log2(2 ** 60 / Math.max(scalings.summary.total, 1)));
  const pass = {
    shader: spread,
    variant: { adaptive: filterVariance > 0, order: filterVariance ? tileSide : order, quads, leafSize },
    params: {
      ...stencilParams(frame, lattice, order),
      runCount: runs.size / 8,
      sourceCount: count,
      batch,
      channels: planes - 1,
      width,
      tilesAcross,
      scale,
      unitVariance: (bandwidth / lattice.spacing) ** 2,
      filterVariance: filterVariance / lattice.spacing ** 2,
      bluntest: band?.bluntest ?? 0,
      sharpest: band?.sharpest ?? 0,
    },
    bindings: [geometry.places, scalings.buffer, runs, buffer, geometry.bands?.buffer, values],
    invocations: Math.ceil(count / batch) * tilesAcross ** 2,
    work: batch * (100 + 200 * planes),
  };
  await gpu.run(pass, control);
  gpu.free(runs);
  return { buffer, width: lattice.width, height: lattice.height, planes, factor: 1 / scale };
}

function scaledFloats(values: Float64Array, factor: number): Float32Array {
  const floats = new Float32Array(values.length);
  for (let k = 0; k < floats.length; k++) floats[k] = factor * values[k];
  return floats;
}

/** Filters `input` down its columns, and transposes it. */
async function filter(
  gpu: Gpu,
  control: Control,
  { buffer, width, height, planes, factor, gain = 1 }: Masses,
  { firsts, weights, taps }: Banded,
  to: Destination,
): Promise<void> {
  const matrix = [gpu.upload('filter starts', firsts), gpu.upload('filter', scaledFloats(weights, gain))];
  const pass = {
    shader: transfer,
    variant: { fixedPoint: factor !== undefined },
    params: {
      columns: width,
      count: firsts.length,
      taps,
      inputPlane: width * height,
      outputStart: to.start ?? 0,
      outputStride: to.stride,
      outputPlane: to.planeSize ?? 0,
      factor: factor ?? 1,
    },
    bindings: [...matrix, buffer, to.buffer],
    invocations: width * firsts.length * planes,
    work: 20 + 4 * taps,
  };
  await gpu.run(pass, control);
  gpu.free(...matrix);
}

/** Adds the masses, filtered along y and then x, to the destination. */
export async function filterBothAxes(
  gpu: Gpu,
  control: Control,
  masses: Masses,
  x: Banded,
  y: Banded,
  to: Destination,
): Promise<void> {
  const { width, planes, gain } = masses;
  const rows = y.firsts.length;
  const buffer = gpu.zeros('between', 4 * width * rows * planes);
  await filter(gpu, stretchOf(control, 0, 0.5), masses, y, { buffer, stride: rows, planeSize: width * rows });
  await filter(gpu, stretchOf(control, 0.5, 1), { buffer, width: rows, height: width, planes, gain }, x, to);
  gpu.free(buffer);
}

/** Adds a plan's regions to the sums from `base`, and flags its sparse targets for the tree. */
export async function runLattice(
  stage: Stage,
  problem: Problem,
  plan: LatticePlan,
  base: number,
): Promise<void> {
  const { gpu, count, sums } = stage;
  const { planes, targets } = problem;
  const { order, regions, sparse } = plan;
  for (const [index, region] of regions.entries()) {
    const control = stretchOf(problem.control, index, index, regions.length);
    const { targetLattice, cells } = region;
    const planeSize = targetLattice ? targetLattice.width * targetLattice.height : count;
    const buffer = targetLattice ? gpu.zeros('target lattice', 4 * planeSize * planes) : sums;
    const stride = targets.kind === 'grid' ? targets.x.count : targetLattice!.width;
    const corner = cells ? base + cells.row * stride + cells.column : 0;
    for (const sourceLattice of region.sourceLattices) {
      const masses = await spreadSources(stage, { ...problem, control }, order, sourceLattice);
      const [x, y] = transfersOf(plan, region, sourceLattice);
      const start = corner + y.offset * stride + x.offset;
      await filterBothAxes(gpu, control, masses, x.matrix, y.matrix, { buffer, start, stride, planeSize });
      gpu.free(masses.buffer);
    }
    if (!targetLattice) continue;
    const runs = uploadRuns(gpu, region.runs);
    const pass = {
      shader: gather,
      variant: { order },
      params: {
        ...stencilParams(stage.sources.frame, targetLattice, order),
        runCount: runs.size / 8,
        planes,
        base,
        count,
      },
      bindings: [stage.targets(), runs, buffer, sums],
      invocations: countInRuns(region.runs),
      work: 100 + 3 * order * order * planes,
    };
    await gpu.run(pass, control);
    gpu.free(runs, buffer);
  }
  if (sparse.length === 0) return;
  const runs = uploadRuns(gpu, sparse);
  const pass = {
    shader: unsettle,
    variant: {},
    params: { runCount: runs.size / 8, base },
    bindings: [runs, sums],
  };
  await gpu.run({ ...pass, invocations: countInRuns(sparse), work: 30 }, problem.control);
  gpu.free(runs);
}

import { gather, spread, transfer, unsettle } from '../../generated/shaders.js';
import type { Control } from '../backend.js';
import { stretchOf } from '../control.js';
import type { Banded } from '../plan/banded.js';
import { countInRuns } from '../plan/costs.js';
import { type Lattice, type LatticePlan, type SourceLattice, transfersOf } from '../plan/lattice.js';
import type { Problem } from '../plan/problem.js';
import { splineCoefficients, type SplineOrder } from '../plan/splines.js';
import type { Frame } from './frame.js';
import type { Gpu } from './gpu.js';
import type { Stage } from './stage.js';

/** Where a filter's output goes: its first entry, and the steps between rows and between planes. */
interface Destination {
  readonly buffer: GPUBuffer;
  readonly start: number;
  readonly stride: number;
  readonly planeSize: number;
}

type StencilParams = Record<'spacing' | 'margin' | 'stride' | 'planeSize', number> &
  Record<'anchorWhole' | 'anchorPart' | 'spline', number[]>;

/** Sources that one invocation spreads in a row. */
const batchLength = 32;

/** As shaders/include/runs.wgsl reads them. */
function uploadRuns(gpu: Gpu, runs: readonly number[]): GPUBuffer {
  const words = Uint32Array.from(runs);
  for (let k = 0, before = 0; k < runs.length; k += 2) {
    words[k + 1] = before;
    before += runs[k + 1] - runs[k];
  }
  return gpu.upload('runs', words);
}

/** The fields that shaders/include/stencil.wgsl reads. */
function stencilParams({ origin, unit }: Frame, lattice: Lattice, order: SplineOrder): StencilParams {
  const units = lattice.anchor.map((each, a) => (each - (origin[a] ?? 0)) / unit);
  const coefficients = splineCoefficients(order);
  return {
    spacing: Math.round(lattice.spacing / unit),
    margin: lattice.margin,
    stride: lattice.width,
    planeSize: lattice.width * lattice.height,
    anchorWhole: units.map(Math.floor),
    anchorPart: units.map((each) => each - Math.floor(each)),
    spline: Array.from({ length: 64 }, (_, i) => coefficients[i % 8]?.[i >> 3] ?? 0),
  };
}

async function spreadSources(
  stage: Stage,
  problem: Problem,
  order: SplineOrder,
  sourceLattice: SourceLattice,
  scale: number,
): Promise<GPUBuffer> {
  const { gpu, sources, quads, values } = stage;
  const { bandwidth, planes, control } = problem;
  const { masses: lattice, filterVariance = 0 } = sourceLattice;
  const masses = gpu.zeros('masses', 8 * lattice.width * lattice.height * planes);
  const runs = uploadRuns(gpu, sourceLattice.runs);
  const count = countInRuns(sourceLattice.runs);
  const width = filterVariance ? 2 * (lattice.margin - 1) : order;
  const batch = planes > 1 ? 1 : batchLength;
  const pass = {
    shader: spread,
    variant: { adaptive: filterVariance > 0, width, order: filterVariance ? 8 : order, quads },
    params: {
      ...stencilParams(sources.frame, lattice, order),
      runCount: sourceLattice.runs.length / 2,
      sourceCount: count,
      batch,
      channels: planes - 1,
      scale,
      unitVariance: (bandwidth / lattice.spacing) ** 2,
      filterVariance: filterVariance / lattice.spacing ** 2,
    },
    bindings: [
      sources.places,
      sources.scalings,
      runs,
      masses,
      filterVariance ? await sources.bandOrder(control) : undefined,
      values,
    ],
    invocations: Math.ceil(count / batch) * width,
    work: batch * (100 + 10 * width * planes),
  };
  await gpu.run(pass, control);
  gpu.free(runs);
  return masses;
}

/** Filters `input` down its columns. With a `factor`, the input is fixed point and is multiplied by it. */
async function filter(
  gpu: Gpu,
  control: Control,
  input: { buffer: GPUBuffer; columns: number; rows: number; planes: number; factor?: number },
  { firsts, weights, taps }: Banded,
  to: Destination,
): Promise<void> {
  const { buffer, columns, rows, planes, factor } = input;
  const matrix = [gpu.upload('filter starts', firsts), gpu.upload('filter', Float32Array.from(weights))];
  const pass = {
    shader: transfer,
    variant: { fixedPoint: factor !== undefined },
    params: {
      columns,
      count: firsts.length,
      taps,
      inputPlane: columns * rows,
      outputStart: to.start,
      outputStride: to.stride,
      outputPlane: to.planeSize,
      factor: factor ?? 1,
    },
    bindings: [...matrix, buffer, to.buffer],
    invocations: columns * firsts.length * planes,
    work: 20 + 4 * taps,
  };
  await gpu.run(pass, control);
  gpu.free(buffer, ...matrix);
}

/** Adds a plan's regions to the sums from `base`, and flags its sparse targets for the tree. */
export async function runLattice(
  stage: Stage,
  problem: Problem,
  plan: LatticePlan,
  base: number,
): Promise<void> {
  const { gpu, count, sums } = stage;
  const { planes, amplitudes, targets } = problem;
  const { order, regions, sparse } = plan;
  // A Gaussian stencil's peak is less than four times the source's amplitude.
  const scale = 2 ** Math.floor(Math.log2(2 ** 60 / Math.max(amplitudes.total, 1)));
  for (const [index, region] of regions.entries()) {
    const control = stretchOf(problem.control, index, index, regions.length);
    const { targetLattice, cells } = region;
    const planeSize = targetLattice ? targetLattice.width * targetLattice.height : count;
    const buffer = targetLattice ? gpu.zeros('target lattice', 4 * planeSize * planes) : sums;
    const stride = targets.kind === 'grid' ? targets.x.count : targetLattice!.width;
    const corner = cells ? base + cells.row * stride + cells.column : 0;
    for (const sourceLattice of region.sourceLattices) {
      const { width, height } = sourceLattice.masses;
      const masses = await spreadSources(stage, { ...problem, control }, order, sourceLattice, scale);
      const [x, y] = transfersOf(plan, region, sourceLattice);
      const rows = y.matrix.firsts.length;
      const between = {
        buffer: gpu.zeros('between', 4 * width * rows * planes),
        start: 0,
        stride: rows,
        planeSize: width * rows,
      };
      const spreadOut = { buffer: masses, columns: width, rows: height, planes, factor: 1 / scale };
      await filter(gpu, control, spreadOut, y.matrix, between);
      const halfway = { buffer: between.buffer, columns: rows, rows: width, planes };
      const start = corner + y.offset * stride + x.offset;
      await filter(gpu, control, halfway, x.matrix, { buffer, start, stride, planeSize });
    }
    if (!targetLattice) continue;
    const runs = uploadRuns(gpu, region.runs);
    const pass = {
      shader: gather,
      variant: { order },
      params: {
        ...stencilParams(stage.sources.frame, targetLattice, order),
        runCount: region.runs.length / 2,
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
    params: { runCount: sparse.length / 2, base },
    bindings: [runs, sums],
  };
  await gpu.run({ ...pass, invocations: countInRuns(sparse), work: 30 }, problem.control);
  gpu.free(runs);
}

import { gather, spread, transfer, unsettle } from '../../generated/shaders.js';
import type { Control } from '../backend.js';
import { stretchOf } from '../control.js';
import type { Banded } from '../plan/banded.js';
import { countInRuns } from '../plan/costs.js';
import { type Lattice, type LatticePlan, type Layer, transfersOf } from '../plan/lattice.js';
import type { Problem } from '../plan/problem.js';
import { splineCoefficients, type SplineOrder } from '../plan/splines.js';
import { placeWords } from './frame.js';
import type { Gpu } from './gpu.js';
import type { Stage } from './stage.js';

/** Where a filter's output goes: its first entry, and the steps between rows and between planes. */
interface Destination {
  readonly buffer: GPUBuffer;
  readonly start: number;
  readonly stride: number;
  readonly planeSize: number;
}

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

/** The fields that shaders/include/stencil.wgsl reads, but for the spline. */
function latticeWords(
  { sources: { frame } }: Stage,
  { anchor, spacing, margin, width, height }: Lattice,
): number[] {
  return [Math.round(spacing / frame.unit), margin, width, width * height, ...placeWords(anchor, frame)];
}

function splineFloats(order: SplineOrder): number[] {
  const coefficients = splineCoefficients(order);
  return Array.from({ length: 64 }, (_, i) => coefficients[i % 8]?.[i >> 3] ?? 0);
}

async function spreadLayer(
  stage: Stage,
  problem: Problem,
  order: SplineOrder,
  layer: Layer,
  scale: number,
): Promise<GPUBuffer> {
  const { gpu, sources, quads, values } = stage;
  const { bandwidth, planes, control } = problem;
  const { masses: lattice, carried = 0 } = layer;
  const masses = gpu.zeros('masses', 8 * lattice.width * lattice.height * planes);
  const runs = uploadRuns(gpu, layer.runs);
  const count = countInRuns(layer.runs);
  const width = carried ? 2 * (lattice.margin - 1) : order;
  const batch = planes > 1 ? 1 : batchLength;
  const pass = {
    label: 'spread',
    shader: spread,
    variant: { adaptive: carried > 0, width, order: carried ? 8 : order, quads },
    words: [layer.runs.length / 2, count, ...latticeWords(stage, lattice), batch, planes - 1],
    floats: [
      ...splineFloats(order),
      scale,
      (bandwidth / lattice.spacing) ** 2,
      carried / lattice.spacing ** 2,
    ],
    bindings: [
      sources.places,
      sources.marks,
      runs,
      masses,
      carried ? await sources.bandOrder(control) : undefined,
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
    label: 'transfer',
    shader: transfer,
    variant: { fixedPoint: factor !== undefined },
    words: [columns, firsts.length, taps, columns * rows, to.start, to.stride, to.planeSize],
    floats: [factor ?? 1],
    bindings: [...matrix, buffer, to.buffer],
    invocations: columns * firsts.length * planes,
    work: 20 + 4 * taps,
  };
  await gpu.run(pass, control);
  gpu.free(buffer, ...matrix);
}

/** Adds a plan's regions to the sums from `base`, and marks its sparse targets for the tree. */
export async function runLattice(
  stage: Stage,
  problem: Problem,
  plan: LatticePlan,
  base: number,
): Promise<void> {
  const { gpu, count, sums } = stage;
  const { planes, heights, targets } = problem;
  const { order, regions, sparse } = plan;
  // A Gaussian stencil's peak is less than four times the source's height.
  const scale = 2 ** Math.floor(Math.log2(2 ** 60 / Math.max(heights.total, 1)));
  for (const [index, region] of regions.entries()) {
    const control = stretchOf(problem.control, index / regions.length, index / regions.length);
    const { field, cells } = region;
    const planeSize = field ? field.width * field.height : count;
    const buffer = field ? gpu.zeros('field', 4 * planeSize * planes) : sums;
    const stride = targets.kind === 'grid' ? targets.x.count : field!.width;
    const corner = cells ? base + cells.row * stride + cells.column : 0;
    for (const layer of region.layers) {
      const { width, height } = layer.masses;
      const masses = await spreadLayer(stage, { ...problem, control }, order, layer, scale);
      const [x, y] = transfersOf(plan, region, layer);
      const rows = y.matrix.firsts.length;
      const between = {
        buffer: gpu.zeros('between', 4 * width * rows * planes),
        start: 0,
        stride: rows,
        planeSize: width * rows,
      };
      await filter(
        gpu,
        control,
        { buffer: masses, columns: width, rows: height, planes, factor: 1 / scale },
        y.matrix,
        between,
      );
      const start = corner + y.offset * stride + x.offset;
      await filter(gpu, control, { buffer: between.buffer, columns: rows, rows: width, planes }, x.matrix, {
        buffer,
        start,
        stride,
        planeSize,
      });
    }
    if (!field) continue;
    const runs = uploadRuns(gpu, region.runs);
    const pass = {
      label: 'gather',
      shader: gather,
      variant: { order },
      words: [region.runs.length / 2, planes, ...latticeWords(stage, field), base, count],
      floats: splineFloats(order),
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
    label: 'unsettle',
    shader: unsettle,
    variant: {},
    words: [sparse.length / 2, base],
    bindings: [runs, sums],
  };
  await gpu.run({ ...pass, invocations: countInRuns(sparse), work: 30 }, problem.control);
  gpu.free(runs);
}

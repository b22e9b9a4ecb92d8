import { convolve } from '../../generated/shaders.js';
import type { Ticks } from '../../geometry/targets.js';
import type { Control } from '../backend.js';
import { stretchOf } from '../control.js';
import type { Gpu } from './gpu.js';
import type { Masses } from './lattice-passes.js';

/** A filter along one axis. Lengths are in the input's cells. */
export interface AxisFilter {
  readonly centres: Ticks;
  readonly radius: number;
  /** The taps; or with a `deviation`, what multiplies a Gaussian of peak 1 at each of the input's nodes. */
  readonly table: Float32Array;
  readonly deviation?: number;
}

/** A centre further off than this reaches no node, and still fits an i32. */
const farthest = 2 ** 30;

async function alongColumns(
  gpu: Gpu,
  { buffer, width, height, factor }: Omit<Masses, 'planes'>,
  { centres: { first, step, count }, radius, table, deviation }: AxisFilter,
  control: Control,
): Promise<GPUBuffer> {
  const rows = new Int32Array(2 * count);
  const fractions = new Float32Array(rows.buffer);
  for (let o = 0; o < count; o++) {
    const centre = Math.max(-farthest, Math.min(farthest, first + o * step));
    rows[2 * o] = Math.round(centre);
    fractions[2 * o + 1] = centre - rows[2 * o];
  }
  const given = [gpu.upload('centres', rows), gpu.upload('filter', table)];
  const output = gpu.zeros('filtered', 4 * width * count);
  const rate = deviation ? -Math.LOG2E / 2 / deviation ** 2 : 0;
  const pass = {
    shader: convolve,
    variant: { gaussian: deviation !== undefined, fixedPoint: factor !== undefined },
    params: { columns: width, rows: height, radius: Math.ceil(radius), rate, factor: factor ?? 1 },
    bindings: [...given, buffer, output],
  };
  await gpu.run(
    { ...pass, invocations: width * count, work: 20 + 4 * Math.min(height, 2 * radius) },
    control,
  );
  gpu.free(...given);
  return output;
}

/** A new buffer of the masses, filtered along y and then x. */
export async function convolved(
  gpu: Gpu,
  masses: Omit<Masses, 'planes'>,
  [x, y]: AxisFilter[],
  control: Control,
): Promise<GPUBuffer> {
  const buffer = await alongColumns(gpu, masses, y, stretchOf(control, 0, 0.5));
  const output = await alongColumns(
    gpu,
    { buffer, width: y.centres.count, height: masses.width },
    x,
    stretchOf(control, 0.5, 1),
  );
  gpu.free(buffer);
  return output;
}

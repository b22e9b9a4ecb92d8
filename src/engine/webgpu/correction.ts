import { range } from '../../support/arrays.js';
import { normalMass } from '../../support/special.js';
import type { Control, EdgeRequest } from '../backend.js';
import type { DeviceSources } from './device-sources.js';
import { webgpuEdgeWeights } from './edge-weights.js';
import { wallParams } from './frame.js';
import type { Gpu } from './gpu.js';
import { type Divisor, rescaled } from './scalings.js';

export interface Correction extends Pick<EdgeRequest, 'window' | 'kernel' | 'bandwidth'> {
  /** The sources' scales, for the windows and kernels that the device leaves to the host. */
  hostScales(): Promise<Float64Array | undefined>;
}

/** A divisor, and bounds on the edge weights. The shader is to multiply by `factor`, so that it scales by least / w. */
export interface EdgeDivisor extends Divisor {
  readonly least: number;
  readonly most: number;
  readonly factor: number;
}

const product = (values: readonly number[]): number => values.reduce((a, b) => a * b);

function gaussianInBox({ frame, geometry }: DeviceSources, { window, bandwidth }: Correction): EdgeDivisor {
  const [narrowest, widest] = geometry.scaleRange.map((scale) => scale * bandwidth);
  const sides = window.max.map((high, a) => high - window.min[a]);
  const leastMasses = sides.map((side) => normalMass(0, side / widest));
  return {
    variant: { box: true, spatial: sides.length === 3 },
    buffer: geometry.places,
    params: {
      ...wallParams(frame, window),
      inverseBandwidth: frame.unit / bandwidth,
      leastMasses: [0, 1, 2].map((a) => leastMasses[a] ?? 1),
    },
    least: product(leastMasses),
    most: product(sides.map((side) => 2 * normalMass(0, side / 2 / narrowest))),
    factor: 1,
  };
}

async function fromLattices(
  gpu: Gpu,
  sources: DeviceSources,
  at: Correction,
  control: Control,
): Promise<EdgeDivisor | undefined> {
  if (at.kernel.kind !== 'gaussian' || control.algorithm === 'direct' || control.algorithm === 'tree')
    return undefined;
  return (await import('./polygon-divisor.js')).gaussianInPolygon(gpu, sources, at, control);
}

async function fromHost(
  gpu: Gpu,
  { points }: DeviceSources,
  at: Correction,
  control: Control,
): Promise<EdgeDivisor> {
  const weights = await webgpuEdgeWeights(gpu, { ...at, points, scales: await at.hostScales() }, control);
  const [least, most] = range(weights);
  const buffer = gpu.upload('edge weights', new Float32Array(weights));
  return { variant: { column: true }, buffer, least, most, factor: least };
}

/** Local correction: the sources with each amplitude divided by its edge weight. The caller frees the amplitudes. */
export async function corrected(
  gpu: Gpu,
  sources: DeviceSources,
  at: Correction,
  control: Control,
): Promise<DeviceSources> {
  const inBox = at.window.kind === 'box' && at.kernel.kind === 'gaussian';
  const divisor = inBox
    ? gaussianInBox(sources, at)
    : ((await fromLattices(gpu, sources, at, control)) ?? (await fromHost(gpu, sources, at, control)));
  const { buffer: given, summary } = sources.scalings;
  const buffer = await rescaled(
    gpu,
    sources.points.count,
    { given, factor: divisor.factor, divisor },
    control,
  );
  if (!inBox) gpu.free(divisor.buffer);
  const { least, most } = divisor;
  return sources.reweighted({
    buffer,
    summary: { ...summary, unit: summary.unit / least, least: (summary.least * least) / most },
  });
}

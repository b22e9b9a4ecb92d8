import { range } from '../../support/arrays.js';
import { normalMass } from '../../support/special.js';
import type { Control, EdgeRequest } from '../backend.js';
import type { DeviceSources } from './device-sources.js';
import { webgpuEdgeWeights } from './edge-weights.js';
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

/** A wall further off than this many units has the rest of its distance as a float. */
const farthestWhole = 2 ** 30;
const product = (values: readonly number[]): number => values.reduce((a, b) => a * b);

function gaussianInBox({ frame, geometry }: DeviceSources, { window, bandwidth }: Correction): EdgeDivisor {
  const [narrowest, widest] = geometry.scaleRange.map((scale) => scale * bandwidth);
  const sides = window.max.map((high, a) => high - window.min[a]);
  const [[lowWhole, lowPart], [highWhole, highPart]] = [window.min, window.max].map((corner) => {
    const units = corner.map((each, a) => (each - frame.origin[a]) / frame.unit);
    const wholes = units.map((each) => Math.max(-farthestWhole, Math.min(farthestWhole, Math.floor(each))));
    return [wholes, units.map((each, a) => Math.max(-1e24, Math.min(1e24, each - wholes[a])))];
  });
  const leastMasses = sides.map((side) => normalMass(0, side / widest));
  const [dimension, inverseBandwidth] = [sides.length, frame.unit / bandwidth];
  return {
    variant: { box: true, spatial: dimension === 3 },
    buffer: geometry.places,
    params: { dimension, inverseBandwidth, lowWhole, lowPart, highWhole, highPart, leastMasses },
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

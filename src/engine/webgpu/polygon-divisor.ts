// A Gaussian's edge weights in a polygon, as a column on the device. The host smooths the window on lattices, whose
// size does not depend on the points, and the device reads each point's weight off them.
import { mend, widen } from '../../generated/shaders.js';
import { pickPoints } from '../../geometry/points.js';
import { boundarySize, type Window } from '../../geometry/window/window.js';
import { tailRadius } from '../../kernels/kernel.js';
import { range } from '../../support/arrays.js';
import type { Control } from '../backend.js';
import { cpuEdgeWeights } from '../cpu/edge-weights.js';
import { boundaryError, leastError, leastShare } from '../edges/lattice-weights.js';
import { SmoothedWindow, trapezoidStep } from '../edges/smoothed-window.js';
import type { Correction, EdgeDivisor } from './correction.js';
import type { DeviceSources } from './device-sources.js';
import { anchorParams, frameUnits } from './frame.js';
import type { Gpu } from './gpu.js';

/** A lattice with more nodes than this for each point costs the host more than the points near the boundary do. */
const nodesPerPoint = 1;
/** With more weights than this left over, the host works them all out. */
const mostLeft = 8192;

/** The lattices' bandwidths, each √2 times the last. One serves kernels from √2 to 2 times its own. */
function ladderFor({ geometry }: DeviceSources, bandwidth: number): number[] {
  const [least, most] = geometry.scaleRange;
  const length = Math.floor(2 * Math.log2(most / least)) + 1;
  return Array.from({ length }, (_, level) => bandwidth * least * Math.SQRT2 ** (level - 1));
}

/** Whether the window and every lattice's cells can be counted in the frame's integers. */
function fitsFrame({ frame }: DeviceSources, window: Window, ladder: readonly number[]): boolean {
  const offsets = [window.min, window.max].flatMap((corner) =>
    corner.map((each, a) => Math.abs(each - frame.origin[a])),
  );
  return Math.max(...offsets, ladder.at(-1)!) < 4 * frameUnits * frame.unit;
}

/** Has the host work out the weights that the device listed, and gives the least of them. */
async function mendWeights(
  gpu: Gpu,
  { points }: DeviceSources,
  at: Correction,
  { listed, weights }: { listed: Uint32Array; weights: GPUBuffer },
  control: Control,
): Promise<number> {
  const sharpness = new Float32Array(listed.buffer, listed.byteOffset, listed.length);
  // The device lists them in any order.
  const order = Array.from({ length: listed.length / 2 }, (_, k) => 2 * k).sort(
    (a, b) => listed[a] - listed[b],
  );
  const indices = Uint32Array.from(order, (k) => listed[k]);
  const scales = Float64Array.from(order, (k) => sharpness[k + 1] ** -0.5);
  const values = await cpuEdgeWeights({ ...at, points: pickPoints(points, indices), scales }, control);
  const given = [gpu.upload('indices', indices), gpu.upload('edge weights', new Float32Array(values))];
  const pass = { shader: mend, variant: {}, params: {}, bindings: [...given, weights] };
  await gpu.run({ ...pass, invocations: indices.length, work: 10 }, control);
  gpu.free(...given);
  return range(values)[0];
}

/** Takes one small readback. Gives nothing where lattices would not pay. */
export async function gaussianInPolygon(
  gpu: Gpu,
  sources: DeviceSources,
  at: Correction,
  control: Control,
): Promise<EdgeDivisor | undefined> {
  const { points, frame, geometry, scalings } = sources;
  const { window, bandwidth } = at;
  const accuracy = control.tolerance * leastShare;
  const ladder = ladderFor(sources, bandwidth);
  const steps = ladder.map((each) => Math.floor(trapezoidStep(each, accuracy) / frame.unit) * frame.unit);
  if (!fitsFrame(sources, window, ladder) || steps[0] === 0) return undefined;
  const lattices = ladder.map((each, level) => new SmoothedWindow(window, each, accuracy, steps[level]));
  const affordable = control.algorithm === 'lattice' ? gpu.largest / 32 : nodesPerPoint * points.count;
  const error = boundaryError(window, boundarySize(window).perimeter, ladder[0], accuracy);
  if (lattices[0].width * lattices[0].height > affordable || !(error > leastError)) return undefined;

  const weights = gpu.zeros('edge weights', 4 * points.count);
  const left = gpu.zeros('weights left', 8 * (1 + Math.min(mostLeft, points.count)));
  const limit = (level: number): number =>
    level === 0 ? 1e30 : level === ladder.length ? 0 : (bandwidth / ladder[level]) ** 2 / 2;
  for (const [level, lattice] of lattices.entries()) {
    await (level === 0
      ? lattice.fillFromBoundary(error, control)
      : lattice.fillFrom(lattices[level - 1], control));
    const smoothed = gpu.upload('smoothed window', new Float32Array(lattice.values));
    const params = {
      ...anchorParams(frame, window.min, steps[level]),
      margin: lattice.margin,
      stride: lattice.width,
      rows: lattice.height,
      bluntest: limit(level + 1),
      sharpest: limit(level),
      unitVariance: (bandwidth / steps[level]) ** 2,
      ownVariance: (ladder[level] / steps[level]) ** 2,
      reach: tailRadius(accuracy),
      trusted: leastShare * lattice.peak,
    };
    const bindings = [geometry.places, scalings.buffer, smoothed, weights, left];
    await gpu.run(
      { shader: widen, variant: {}, params, bindings, invocations: points.count, work: 600 },
      control,
    );
    gpu.free(smoothed);
  }
  const words = new Uint32Array(await gpu.read(left));
  gpu.free(left);
  if (words[0] > mostLeft) return void gpu.free(weights);
  const listed = words.subarray(2, 2 + 2 * words[0]);
  const leastMended = words[0] > 0 ? await mendWeights(gpu, sources, at, { listed, weights }, control) : 1;
  const [lowestPeak, most] = range(lattices.map(({ peak }) => peak));
  const least = Math.min(leastMended, leastShare * lowestPeak);
  return { variant: { column: true }, buffer: weights, least, most, factor: least };
}

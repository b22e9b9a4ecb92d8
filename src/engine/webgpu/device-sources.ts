import { levelStarts } from '../../geometry/point-tree.js';
import { LambdahatError } from '../../support/errors.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import { mention, worded } from '../../support/wording.js';
import type { Control } from '../backend.js';
import { stretchOf } from '../control.js';
import { type AmplitudeSummary, fillAmplitudes } from '../plan/amplitudes.js';
import { bandsOf } from '../plan/bands.js';
import { buildMomentTree, nodeLength } from '../plan/moment-tree.js';
import { scaleRange, type Sources } from '../sources.js';
import { encodePlaces, type Frame } from './frame.js';
import type { Gpu } from './gpu.js';
import * as layout from '../../generated/node-layout.js';

/** A positive amplitude stays positive in float32; sums that small are left to the host anyway. */
const leastAmplitude = 1e-30;
/** The tree holds fourth powers of scales. */
const extremeScale = 1e8;
/** Boxes are widened by a few of float32's steps, so that rounding never puts a source outside its own. */
const boxSlack = 1 + 5e-7;

/** The host's nodes in float32, with their lengths in the frame's units. */
function encodeNodes(nodes: Float64Array, { origin, unit }: Frame): Int32Array {
  const length = nodeLength();
  const wholes = new Int32Array((nodes.length / length) * layout.deviceLength);
  const floats = new Float32Array(wholes.buffer);
  for (let from = 0, to = 0; from < nodes.length; from += length, to += layout.deviceLength) {
    for (let k = 0; k < length; k++) floats[to + k] = nodes[from + k];
    floats[to + layout.radius] = nodes[from + layout.radius] / unit;
    for (let a = 0; a < origin.length; a++) {
      const units = (nodes[from + layout.centre + a] - origin[a]) / unit;
      wholes[to + layout.whole + a] = Math.floor(units);
      floats[to + layout.centre + a] = units - Math.floor(units);
      floats[to + layout.half + a] = (nodes[from + layout.half + a] / unit) * boxSlack;
    }
  }
  return wholes;
}

/** Sources on the device, where they stay for a whole sweep. Their positions stay for later calls too. */
export class DeviceSources {
  readonly places: GPUBuffer;
  scalings!: GPUBuffer;
  summary!: AmplitudeSummary;
  private readonly amplitudes: Float64Array;
  private readonly sharpness: Float64Array;
  private nodes?: GPUBuffer;
  private order?: GPUBuffer;

  private constructor(
    private readonly gpu: Gpu,
    readonly sources: Sources,
    readonly frame: Frame,
  ) {
    const { points } = sources;
    [this.amplitudes, this.sharpness] = [0, 1].map(() => new Float64Array(points.count));
    this.places = gpu.keep(points, `places in units of ${frame.unit}`, () => encodePlaces(points, frame));
  }

  static async load(gpu: Gpu, sources: Sources, frame: Frame, control: Control): Promise<DeviceSources> {
    const [least, most] = scaleRange(sources);
    if (!(least > 1 / extremeScale && most < extremeScale)) {
      const message = `Bandwidths that differ this much (${least} to ${most} times h) are beyond float32.`;
      const advice = worded`Use ${mention('backend', 'cpu')}, or a smaller ${mention('adaptive.alpha')}.`;
      throw new LambdahatError('gpu-error', worded`${message} ${advice}`);
    }
    const resident = new DeviceSources(gpu, sources, frame);
    const { amplitudes, sharpness } = resident;
    resident.summary = await fillAmplitudes(sources, amplitudes, sharpness, control);
    const scalings = new Float32Array(2 * amplitudes.length);
    await inChunks(amplitudes.length, chunkSizes.light, control, (from, to) => {
      for (let j = from; j < to; j++) {
        scalings[2 * j] = amplitudes[j] > 0 ? Math.max(amplitudes[j], leastAmplitude) : 0;
        scalings[2 * j + 1] = sharpness[j];
      }
    });
    resident.scalings = gpu.upload('scalings', scalings);
    return resident;
  }

  async tree(control: Control): Promise<GPUBuffer> {
    if (this.nodes) return this.nodes;
    const { points } = this.sources;
    const nodes = new Float64Array(levelStarts(points.count).at(-1)! * nodeLength());
    await buildMomentTree(nodes, points, this.amplitudes, this.sharpness, stretchOf(control, 0, 0));
    return (this.nodes = this.gpu.upload('tree', encodeNodes(nodes, this.frame)));
  }

  async bandOrder(control: Control): Promise<GPUBuffer> {
    return (this.order ??= this.gpu.upload('band order', (await bandsOf(this.sources, control)).order!));
  }

  free(): void {
    this.gpu.free(this.scalings, this.nodes, this.order);
  }
}

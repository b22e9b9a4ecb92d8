import { levelStarts } from '../../geometry/point-tree.js';
import { range } from '../../support/arrays.js';
import { LambdahatError } from '../../support/errors.js';
import { inChunks } from '../../support/pace.js';
import type { Control } from '../backend.js';
import { stretchOf } from '../control.js';
import { bandsOf } from '../plan/bands.js';
import { fillHeights, type HeightSummary } from '../plan/heights.js';
import { buildMomentTree, field, nodeLength } from '../plan/moment-tree.js';
import type { Sources } from '../sources.js';
import { encodePlaces, type Frame } from './frame.js';
import type { Gpu } from './gpu.js';

/** The words of the shader's Node. */
const nodeWords = 36;
/** A positive height stays positive in float32; sums that small are left to the host anyway. */
const leastHeight = 1e-30;
/** The tree holds fourth powers of scales. */
const extremeScale = 1e8;

function encodeNodes(nodes: Float64Array, { origin, unit }: Frame): Int32Array {
  const count = nodes.length / nodeLength;
  const wholes = new Int32Array(count * nodeWords);
  const floats = new Float32Array(wholes.buffer);
  for (let node = 0; node < count; node++) {
    const [from, to] = [node * nodeLength, node * nodeWords];
    for (let a = 0; a < origin.length; a++) {
      const units = (nodes[from + field.centre + a] - origin[a]) / unit;
      wholes[to + a] = Math.floor(units);
      floats[to + 4 + a] = units - Math.floor(units);
      // A little wider, so that rounding never puts a source outside its box.
      floats[to + 8 + a] = (nodes[from + field.half + a] / unit) * (1 + 5e-7);
    }
    floats[to + 3] = nodes[from + field.mass];
    floats[to + 7] = nodes[from + field.radius] / unit;
    floats[to + 11] = nodes[from + field.leastSharpness];
    floats[to + 12] = nodes[from + field.mostSharpness];
    for (let k = 0; k < 20; k++) floats[to + 13 + k] = nodes[from + field.means + k];
  }
  return wholes;
}

/** Sources on the device, where they stay for a whole sweep. Their positions stay for later calls too. */
export class DeviceSources {
  readonly places: GPUBuffer;
  marks!: GPUBuffer;
  summary!: HeightSummary;
  private readonly heights: Float64Array;
  private readonly sharpness: Float64Array;
  private nodes?: GPUBuffer;
  private order?: GPUBuffer;

  private constructor(
    private readonly gpu: Gpu,
    readonly sources: Sources,
    readonly frame: Frame,
  ) {
    const { points } = sources;
    [this.heights, this.sharpness] = [0, 1].map(() => new Float64Array(points.count));
    this.places = gpu.keep(points, `places in units of ${frame.unit}`, () => encodePlaces(points, frame));
  }

  static async load(gpu: Gpu, sources: Sources, frame: Frame, control: Control): Promise<DeviceSources> {
    const [least, most] = sources.scales ? range(sources.scales) : [1, 1];
    if (!(least > 1 / extremeScale && most < extremeScale)) {
      const message = `Bandwidths that differ this much (${least} to ${most} times h) are beyond float32.`;
      throw new LambdahatError('gpu-error', `${message} Use backend: 'cpu', or a smaller alpha.`);
    }
    const resident = new DeviceSources(gpu, sources, frame);
    const { heights, sharpness } = resident;
    resident.summary = await fillHeights(sources, heights, sharpness, control);
    const marks = new Float32Array(2 * heights.length);
    await inChunks(heights.length, 2 ** 19, control, (from, to) => {
      for (let j = from; j < to; j++) {
        marks[2 * j] = heights[j] > 0 ? Math.max(heights[j], leastHeight) : 0;
        marks[2 * j + 1] = sharpness[j];
      }
    });
    resident.marks = gpu.upload('marks', marks);
    return resident;
  }

  async tree(control: Control): Promise<GPUBuffer> {
    if (this.nodes) return this.nodes;
    const { points } = this.sources;
    const nodes = new Float64Array(levelStarts(points.count).at(-1)! * nodeLength);
    await buildMomentTree(nodes, points, this.heights, this.sharpness, stretchOf(control, 0, 0));
    return (this.nodes = this.gpu.upload('tree', encodeNodes(nodes, this.frame)));
  }

  async bandOrder(control: Control): Promise<GPUBuffer> {
    return (this.order ??= this.gpu.upload('band order', (await bandsOf(this.sources, control)).order!));
  }

  free(): void {
    this.gpu.free(this.marks, this.nodes, this.order);
  }
}

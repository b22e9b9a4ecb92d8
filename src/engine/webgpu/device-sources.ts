import * as layout from '../../generated/node-layout.js';
import { fitTree } from '../../generated/shaders.js';
import { leafSize } from '../../geometry/leaf-size.js';
import { levelStarts } from '../../geometry/point-tree.js';
import type { Points } from '../../geometry/points.js';
import { range } from '../../support/arrays.js';
import type { Pace } from '../../support/pace.js';
import type { Sources } from '../sources.js';
import { encodePlaces, type Frame } from './frame.js';
import { type Gpu, workgroupSize } from './gpu.js';
import { type LeafBands, leafBands, leafScales } from './leaf-bands.js';
import type { Scalings } from './scalings.js';

/** The levels that one workgroup of shaders/fit-tree.wgsl goes through. */
const levelsPerPass = Math.log2(workgroupSize) + 1;

/** What depends on positions and scales but not on amplitudes, so that sources which differ in those can share it. */
interface Geometry {
  readonly places: GPUBuffer;
  readonly scaleRange: readonly [least: number, most: number];
  outline?: Sources;
  bands?: LeafBands & { buffer: GPUBuffer };
}

/** Sources on the device, where they stay for a whole sweep. Their positions stay for later calls too. */
export class DeviceSources {
  readonly geometry: Geometry;
  private nodes?: GPUBuffer;

  constructor(
    private readonly gpu: Gpu,
    readonly points: Points,
    readonly frame: Frame,
    readonly scalings: Scalings,
    shared?: Geometry,
  ) {
    const [least, most] = !shared && scalings.leafSharpness ? range(scalings.leafSharpness) : [1, 1];
    this.geometry = shared ?? {
      places: gpu.keep(points, `places in units of ${frame.unit}`, () => encodePlaces(points, frame)),
      scaleRange: [most ** -0.5, least ** -0.5],
    };
  }

  /** The sources as far as a plan needs them. */
  get outline(): Sources {
    const { leafSharpness } = this.scalings;
    const { points, geometry } = this;
    return (geometry.outline ??= {
      points,
      scales: leafSharpness && leafScales(points.count, leafSharpness),
    });
  }

  /** The same sources with other amplitudes. */
  reweighted({ buffer, summary }: Scalings): DeviceSources {
    const { gpu, points, frame, scalings, geometry } = this;
    return new DeviceSources(gpu, points, frame, { ...scalings, buffer, summary, plain: false }, geometry);
  }

  /** The moment tree, fitted where the sources are. */
  async tree(pace: Pace): Promise<GPUBuffer> {
    if (this.nodes) return this.nodes;
    const { gpu, points } = this;
    const starts = levelStarts(points.count);
    const nodes = gpu.zeros('tree', 4 * layout.deviceLength * starts.at(-1)!);
    for (let level = 0; level < starts.length - 1; level += levelsPerPass) {
      const pass = {
        shader: fitTree,
        variant: { spatial: points.axes.length === 3, leafSize },
        params: { level, topLevel: starts.length - 2, levelStarts: starts, sourceCount: points.count },
        bindings: [this.geometry.places, this.scalings.buffer, nodes],
      };
      await gpu.run({ ...pass, invocations: starts[level + 1] - starts[level], work: 150 * leafSize }, pace);
    }
    return (this.nodes = nodes);
  }

  /** Where the sources have scales. */
  async bands(pace: Pace): Promise<Geometry['bands']> {
    const { geometry, scalings } = this;
    if (geometry.bands || !scalings.leafSharpness) return geometry.bands;
    const bands = await leafBands(this.points, scalings.leafSharpness, pace);
    return (geometry.bands = { ...bands, buffer: this.gpu.upload('leaves by band', bands.leaves) });
  }

  /** Frees what goes with the amplitudes. */
  freeAmplitudes(): void {
    this.gpu.free(this.scalings.buffer, this.nodes);
  }

  /** Frees all, but for scalings that are to be `spared`. */
  free(spared = false): void {
    const { geometry, scalings } = this;
    this.gpu.free(geometry.places, geometry.bands?.buffer, this.nodes, spared ? undefined : scalings.buffer);
  }
}

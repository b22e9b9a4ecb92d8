import { paint } from '../../generated/shaders.js';
import type { Pace } from '../../support/pace.js';
import type { Picture } from '../backend.js';
import type { Gpu } from './gpu.js';
import type { Sweep } from './sweep.js';
import { checkTextureSize, newTexture } from './texture.js';

/** A copy to a texture takes rows of whole 256-byte blocks. */
const strideOf = ({ width }: Picture): number => 64 * Math.ceil(width / 64);

function byTexel<Texels extends Uint32Array | Float32Array>(
  picture: Picture,
  cells: Texels,
  texels: Texels,
): Texels {
  const { width, height } = picture;
  for (let row = 0; row < height; row++)
    texels.set(cells.subarray(row * width, (row + 1) * width), row * strideOf(picture));
  return texels;
}

/** Texels on the device, to which sums are added. What it uploads stays there for as long as the picture lives. */
export class Canvas {
  private readonly texels: GPUBuffer;
  private readonly layout: GPUBuffer[];

  constructor(
    private readonly gpu: Gpu,
    private readonly picture: Picture,
  ) {
    const { height, cellIndices, factors } = picture;
    const count = strideOf(picture) * height;
    checkTextureSize(gpu.device, picture, count, gpu.largest);
    this.texels = gpu.zeros('texels', 4 * count);
    this.layout = [
      gpu.keep(picture, 'targets by texel', () => {
        const targets = new Uint32Array(factors.length);
        for (let i = 0; i < (cellIndices ?? targets).length; i++)
          targets[cellIndices ? cellIndices[i] : i] = i;
        return byTexel(picture, targets, new Uint32Array(count));
      }),
      gpu.keep(picture, 'factors by texel', () => {
        const cells = new Float32Array(factors).map((factor) => (Number.isNaN(factor) ? -1 : factor));
        return byTexel(picture, cells, new Float32Array(count));
      }),
    ];
  }

  /** Adds the sums of the targets from `firstTarget` on, and frees them. With none, it only marks the outside. */
  async add(sweep: Sweep | undefined, firstTarget: number, pace: Pace): Promise<void> {
    const { gpu, texels, layout } = this;
    const { sums, count, factors } = sweep ?? { sums: gpu.zeros('sums', 4), count: 0, factors: [0] };
    const pass = {
      shader: paint,
      variant: {},
      params: { firstTarget, count, unit: factors[0] },
      bindings: [...layout, sums, texels],
    };
    await gpu.run({ ...pass, invocations: texels.size / 4, work: 10 }, pace);
    gpu.free(sums);
  }

  /** A new r32float texture. Nothing is read back. */
  async toTexture(pace: Pace): Promise<GPUTexture> {
    const { gpu, picture, texels } = this;
    const size = [picture.width, picture.height];
    const texture = gpu.guard(() => newTexture(gpu.device, picture));
    try {
      await gpu.finish((encoder) =>
        encoder.copyBufferToTexture(
          { buffer: texels, bytesPerRow: 4 * strideOf(picture) },
          { texture },
          size,
        ),
      );
      await pace.pause(1);
      return texture;
    } catch (error) {
      texture.destroy();
      throw error;
    }
  }
}

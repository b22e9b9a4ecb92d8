import { paint } from '../../generated/shaders.js';
import { LambdahatError } from '../../support/errors.js';
import type { Control, Picture, SumRequest } from '../backend.js';
import { piecesOf } from './pieces.js';
import type { WebGpuBackend } from './webgpu-backend.js';

// COPY_SRC, COPY_DST and TEXTURE_BINDING; GPUTextureUsage is not a global under every host.
const textureUsage = 0x01 | 0x02 | 0x04;

/** Puts the sums for one bandwidth in a new r32float texture. Nothing is read back. */
export async function paintSums(
  backend: WebGpuBackend,
  request: SumRequest,
  picture: Picture,
  control: Control,
): Promise<GPUTexture> {
  const { gpu } = backend;
  const { width, height, cellIndices, factors } = picture;
  // A copy to a texture takes rows of whole 256-byte blocks.
  const stride = 64 * Math.ceil(width / 64);
  const longest = gpu.device.limits.maxTextureDimension2D;
  if (Math.max(width, height) > longest || 4 * stride * height > gpu.largest) {
    const room = `${longest} cells a side and ${gpu.largest / 4} in all`;
    throw new LambdahatError(
      'too-large',
      `A ${width} × ${height} texture is over this device's ${room}. Use a coarser grid.`,
    );
  }
  const texelOf = (cell: number): number => Math.floor(cell / width) * stride + (cell % width);
  const blank = new Float32Array(stride * height);
  factors.forEach((factor, cell) => (blank[texelOf(cell)] = Number.isNaN(factor) ? -1 : 0));
  const texels = gpu.upload('texels', blank);

  const empty = request.sources.points.count === 0 || cellIndices?.length === 0;
  const pieces = empty ? [] : piecesOf(request, backend.mostPoints, control);
  for (const { sources, targets, firstTarget, sharers, control: part } of pieces) {
    const piece = { ...request, sources, targets, floor: (request.floor ?? 0) / sharers };
    const { sums, count, factors: units } = await backend.sweep(piece, part, { checksRim: false });
    const words = new Uint32Array(2 * count);
    const floats = new Float32Array(words.buffer);
    for (let i = 0; i < count; i++) {
      const cell = cellIndices ? cellIndices[firstTarget + i] : firstTarget + i;
      words[2 * i] = texelOf(cell);
      floats[2 * i + 1] = units[0] * factors[cell] || 0;
    }
    const spots = gpu.upload('spots', words);
    const pass = { shader: paint, variant: {}, params: {}, bindings: [spots, sums, texels] };
    await gpu.run({ ...pass, invocations: count, work: 10 }, part);
    gpu.free(spots, sums);
  }

  const size = [width, height];
  const texture = gpu.guard(() =>
    gpu.device.createTexture({ label: 'lambdahat intensity', size, format: 'r32float', usage: textureUsage }),
  );
  try {
    await gpu.finish((encoder) =>
      encoder.copyBufferToTexture({ buffer: texels, bytesPerRow: 4 * stride }, { texture }, size),
    );
    await control.pause(1);
    return texture;
  } catch (error) {
    texture.destroy();
    throw error;
  }
}

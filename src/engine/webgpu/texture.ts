import { LambdahatError } from '../../support/errors.js';
import type { Picture } from '../backend.js';

type Size = Pick<Picture, 'width' | 'height'>;

// COPY_SRC, COPY_DST and TEXTURE_BINDING; GPUTextureUsage is not a global under every host.
const textureUsage = 0x01 | 0x02 | 0x04;

/** `texels` counts those of a buffer that is to fill it, which may have `mostBytes`. */
export function checkTextureSize(
  device: GPUDevice,
  { width, height }: Size,
  texels: number,
  mostBytes: number,
): void {
  const longest = device.limits.maxTextureDimension2D;
  if (Math.max(width, height) <= longest && 4 * texels <= mostBytes) return;
  const room = `${longest} cells a side and ${mostBytes / 4} in all`;
  throw new LambdahatError(
    'too-large',
    `A ${width} × ${height} texture is over this device's ${room}. Use a coarser grid.`,
  );
}

export function newTexture(device: GPUDevice, { width, height }: Size): GPUTexture {
  const size = [width, height];
  return device.createTexture({
    label: 'lambdahat intensity',
    size,
    format: 'r32float',
    usage: textureUsage,
  });
}

/** A texture of values that the host has, with −1 for NaN. */
export function uploadTexture(device: GPUDevice, size: Size, values: Float64Array): GPUTexture {
  const { width, height } = size;
  checkTextureSize(device, size, values.length, device.limits.maxBufferSize);
  const texture = newTexture(device, size);
  const texels = new Float32Array(values).map((value) => (Number.isNaN(value) ? -1 : value));
  device.queue.writeTexture({ texture }, texels, { bytesPerRow: 4 * width }, [width, height]);
  return texture;
}

import type { Raster } from '../../raster/raster.js';
import { colourRamp, type ColourScale, rampIndex } from '../colour-scale.js';
import type { Box, Mask } from './mask.js';
import type { Sheet } from './sheet.js';

/** From a place in cells to a value: the nearest cell's, or a blend of those nearby that are not NaN. */
function sampler({ values, width, height }: Raster): (u: number, v: number, reach: number) => number {
  return (u, v, reach) => {
    let [total, weights] = [0, 0];
    for (let row = Math.max(0, Math.ceil(v - 0.5 - reach)); row < Math.min(height, v - 0.5 + reach); row++) {
      const rowWeight = reach - Math.abs(row + 0.5 - v);
      const end = Math.min(width, u - 0.5 + reach);
      for (let column = Math.max(0, Math.ceil(u - 0.5 - reach)); column < end; column++) {
        const value = values[row * width + column];
        const weight = rowWeight * (reach - Math.abs(column + 0.5 - u));
        if (Number.isNaN(value) || weight <= 0) continue;
        total += weight * value;
        weights += weight;
      }
    }
    return total / weights;
  };
}

/** Paints a raster over a box, within `clip` where there is one. */
export function drawSurface(
  sheet: Sheet,
  raster: Raster,
  box: Box,
  { scale, smooth, clip }: { scale: ColourScale; smooth: boolean; clip?: Mask },
): void {
  const [ramp, indexOf, blendAt] = [colourRamp(scale), rampIndex(scale), sampler(raster)];
  const [across, up] = [raster.width / box.width, raster.height / box.height];
  // Where cells are finer than pixels, a wider blend keeps every cell in the picture.
  const reach = Math.max(1, Math.min(across, up));
  const centreIsClipped = (column: number, row: number): boolean => {
    const pixel = Math.floor(box.height - (row + 0.5) / up) * box.width + Math.floor((column + 0.5) / across);
    return clip !== undefined && clip.coverage[pixel] < 0.999;
  };

  for (let y = 0; y < box.height; y++) {
    for (let x = 0; x < box.width; x++) {
      const coverage = clip?.coverage[y * box.width + x] ?? 1;
      if (coverage < 1e-3) continue;
      const [u, v] = [(x + 0.5) * across, (box.height - y - 0.5) * up];
      const [column, row] = [Math.floor(u), Math.floor(v)];
      let value = raster.values[row * raster.width + column];
      if (!Number.isNaN(value)) value = smooth ? blendAt(u, v, reach) : value;
      // A cell that straddles the outline borrows from its neighbours, or the edge would be a staircase.
      else if (centreIsClipped(column, row)) {
        value = blendAt(u, v, reach);
        if (Number.isNaN(value)) value = blendAt(u, v, 3 * reach);
      }
      if (!Number.isNaN(value)) sheet.blend(box.left + x, box.top + y, ramp, 4 * indexOf(value), coverage);
    }
  }
}

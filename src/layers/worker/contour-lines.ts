import { xToColumn, yToRow } from '../../raster/cells.js';
import type { Raster } from '../../raster/raster.js';
import { contours } from '../../render/contours.js';
import { isolines } from '../../render/isolines.js';
import type { Pixels } from '../../render/pixels.js';
import type { PaintOptions } from '../options.js';

/** A pale line in a dark casing shows on every colour. Widths are in CSS pixels. */
const strokes = [
  { colour: 'rgb(0 0 0 / 0.35)', width: 2.2 },
  { colour: 'rgb(255 255 255 / 0.9)', width: 0.9 },
];

const usualMass = [0.5, 0.9];

export function contourLevels(option: PaintOptions['contours'], inView: Raster | undefined): number[] {
  if (!option || !inView) return [];
  const asked = option === true ? { mass: usualMass } : option;
  if (asked.mass && !inView.values.some((value) => value > 0)) return [];
  return contours(inView, asked).features.map(({ properties }) => properties.level);
}

/** The lines go into the image, so that every map library shows them alike. `cellSize` is in CSS pixels. */
export function withContours(
  pixels: Pixels,
  raster: Raster,
  levels: readonly number[],
  cellSize: number,
): Pixels {
  if (levels.length === 0) return pixels;
  const { width, height } = pixels;
  const [toColumn, toRow] = [xToColumn(raster), yToRow(raster)];
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true })!;
  context.putImageData(new ImageData(pixels.data, width, height), 0, 0);
  for (const { geometry } of isolines(raster, { levels, antimeridian: 'keep' }).features) {
    for (const line of geometry.coordinates) {
      line.forEach(([x, y], i) => context[i === 0 ? 'moveTo' : 'lineTo'](toColumn(x), height - toRow(y)));
    }
  }
  for (const stroke of strokes) {
    Object.assign(context, {
      strokeStyle: stroke.colour,
      lineWidth: stroke.width / cellSize,
      lineJoin: 'round',
    });
    context.stroke();
  }
  return { data: context.getImageData(0, 0, width, height).data, width, height };
}

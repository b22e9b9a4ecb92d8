import type { PointPattern, Raster } from '../index.js';
import { encodePng } from '../io/index.js';
import { greatestWidth, leastWidth, usualWidth } from '../render/figure/render-figure.js';
import { colourScale, contours, type FigureOptions, type Pixels, renderFigure } from '../render/index.js';
import { numberBetween } from '../support/options.js';
import { pick, type Values } from './flags.js';

export interface Panel {
  readonly raster: Raster;
  readonly figure: FigureOptions;
}

/** In pixels, for each of several figures side by side. */
const panelWidth = 1000;

/** The colour flags that were given. The others must not hide a command's own choices. */
const colourOptions = (values: Values): FigureOptions =>
  pick(values, 'scheme', 'transform', 'domain') as FigureOptions;

/** Fails before the work on flags that would fail in the drawing. */
export function checkColours(values: Values): void {
  numberBetween('pixels', values.pixels ?? usualWidth, leastWidth, greatestWidth);
  const anyRaster: Raster = { values: Float64Array.of(1), width: 1, height: 1, extent: [0, 0, 1, 1] };
  colourScale(anyRaster, colourOptions(values));
}

function tile(figures: readonly Pixels[]): Pixels {
  const across = figures.length <= 3 ? figures.length : Math.ceil(Math.sqrt(figures.length));
  const [cellWidth, cellHeight] = [figures[0].width, Math.max(...figures.map(({ height }) => height))];
  const [width, height] = [across * cellWidth, Math.ceil(figures.length / across) * cellHeight];
  const data = new Uint8ClampedArray(4 * width * height);
  const background = new Uint32Array(figures[0].data.buffer)[0];
  new Uint32Array(data.buffer).fill(background);
  for (const [index, figure] of figures.entries()) {
    const corner = Math.floor(index / across) * cellHeight * width + (index % across) * cellWidth;
    for (let row = 0; row < figure.height; row++) {
      const line = figure.data.subarray(4 * row * cellWidth, 4 * (row + 1) * cellWidth);
      data.set(line, 4 * (corner + row * width));
    }
  }
  return { data, width, height };
}

/** A PNG with a figure for each panel, side by side. */
export function drawPicture(panels: readonly Panel[], pattern: PointPattern, values: Values): Uint8Array {
  const { mass, levels, dots, pixels = panels.length > 1 ? panelWidth : usualWidth } = values;
  const shared: FigureOptions = {
    ...colourOptions(values),
    width: pixels,
    outline: pattern.dimension > 1 ? pattern.outline() : undefined,
    points: dots ? pattern.columns() : undefined,
  };
  const figures = panels.map(({ raster, figure }) =>
    renderFigure(raster, {
      transform: 'auto',
      ...figure,
      ...shared,
      ...((mass ?? levels) && { contours: contours(raster, { mass, levels, antimeridian: 'keep' }) }),
    }),
  );
  return encodePng(tile(figures));
}

import type { PatternState } from '../pattern/state.js';
import type { Targets } from '../pattern/targets.js';
import { containment } from '../pattern/window/contains.js';
import { checkLimit } from '../support/limits.js';
import type { Extent, Raster } from './raster.js';

export interface GridOptions {
  readonly width?: number;
  readonly height?: number;
  /** A viewport in the pattern's coordinates. It never changes the values. */
  readonly extent?: Extent;
  readonly cells?: 'centre' | 'mean';
  /** For 'lonlat' patterns: how the rows are spaced. */
  readonly projection?: 'lonlat' | 'mercator';
  /** For patterns in 3 dimensions: the height of the slice. The middle of the box by default. */
  readonly z?: number;
}

/** The `grid` option, ready for the engine. */
export interface Grid {
  readonly width: number;
  readonly height: number;
  readonly extent: Extent;
  readonly cells: 'centre' | 'mean';
  /** The longer side of a cell, in the plane of the pattern's state. */
  readonly cellSize: number;
  /** The planar cell centres. Those outside the window may or may not be among them. */
  readonly targets: Targets;
  /** From one value per target to a raster, with NaN outside the window. May take `values` over. */
  toRaster(values: Float64Array): Raster;
}

export function resolveGrid(state: PatternState, options: GridOptions = {}): Grid {
  const { extent = state.extent, cells = 'centre' } = options;
  const [across, up] = [extent[2] - extent[0], extent[3] - extent[1]];
  const side = options.width
    ? across / options.width
    : options.height
      ? up / options.height
      : Math.max(across, up) / 512;
  const { width = Math.max(1, Math.round(across / side)), height = Math.max(1, Math.round(up / side)) } =
    options;
  checkLimit('cells', width * height, 'Use a coarser grid, or a viewport.');
  const x = { first: extent[0] + across / width / 2, step: across / width, count: width };
  const y = { first: extent[1] + up / height / 2, step: up / height, count: height };
  const toRaster = (values: Float64Array): Raster => {
    const contains = containment(state.window);
    for (let row = 0, cell = 0; row < height; row++) {
      for (let column = 0; column < width; column++, cell++) {
        if (!contains(x.first + column * x.step, y.first + row * y.step)) values[cell] = NaN;
      }
    }
    return { values, width, height, extent: [...extent] };
  };
  return {
    width,
    height,
    extent,
    cells,
    cellSize: Math.max(x.step, y.step),
    targets: { kind: 'grid', x, y },
    toRaster,
  };
}

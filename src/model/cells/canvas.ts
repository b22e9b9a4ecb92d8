import type { RasterLayout } from '../../raster/cells.js';
import { cellLines } from '../../raster/cut-cells.js';
import { furthestMove, type Territories } from '../../raster/territories.js';

/** A raster that masses are added to. */
export interface Canvas {
  readonly width: number;
  readonly height: number;
  /** The lines between its columns and between its rows, with those of `furthestMove` more cells on every side. */
  readonly columns: Float64Array;
  readonly rows: Float64Array;
  readonly territories: Territories;
  /** By slot. */
  readonly masses: Float64Array;
}

export function canvasOf(layout: RasterLayout, territories: Territories, masses: Float64Array): Canvas {
  const { width, height } = layout;
  const [columns, rows] = cellLines(layout, furthestMove);
  return { width, height, columns, rows, territories, masses };
}

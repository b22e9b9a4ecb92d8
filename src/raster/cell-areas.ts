import type { StudyArea } from '../geometry/study-area.js';
import { areaInRectangle } from '../geometry/window/clip.js';
import { checkLimit } from '../support/limits.js';
import { chunkSizes, type Pace } from '../support/pace.js';
import { columnPosition, type RasterLayout, rowPosition } from './cells.js';
import { rowAreas } from './row-areas.js';

/** A square degree's area depends on latitude. It is taken as constant in this many strips across the window. */
const stripsAcross = 1024;

interface Strip {
  readonly bottom: number;
  readonly top: number;
  /** The size on the ground of a unit square in the caller's coordinates. */
  readonly density: number;
}

function stripsOf({ dimension, projection, extent }: StudyArea, low: number, high: number): Strip[] {
  const [bottom, top] = dimension === 1 ? [0, 1] : [Math.max(low, extent[1]), Math.min(high, extent[3])];
  if (!(top > bottom)) return [];
  if (!projection) return [{ bottom, top, density: 1 }];
  const height = Math.ceil((stripsAcross * (top - bottom)) / (extent[3] - extent[1]));
  const column: RasterLayout = { width: 1, height, extent: [0, bottom, 1, top], projection: 'lonlat' };
  return Array.from(rowAreas({ ...column, unit: projection.unit }), (area, row) => ({
    bottom: rowPosition(column, row),
    top: rowPosition(column, row + 1),
    density: (area * height) / (top - bottom),
  }));
}

/** The edges of a raster's cells along x and y, in the caller's coordinates. */
export function edgesOf(layout: RasterLayout): [Float64Array, Float64Array] {
  return [
    new Float64Array(layout.width + 1).map((_, column) => columnPosition(layout, column)),
    new Float64Array(layout.height + 1).map((_, row) => rowPosition(layout, row)),
  ];
}

/**
 * The size of the window within each cell of a grid, row by row. The edges ascend, need not be even, and are in
 * the caller's coordinates. On the line only `xEdges` count.
 */
export async function cellAreas(
  state: StudyArea,
  xEdges: ArrayLike<number>,
  yEdges: ArrayLike<number>,
  pace: Pace,
): Promise<Float64Array> {
  const { footprint, projection, extent } = state;
  const [width, height] = [xEdges.length - 1, yEdges.length - 1];
  checkLimit('cells', width * height, 'Use a coarser grid.');
  // A cell may name its longitudes a whole turn away from the window's.
  const turns = projection ? [0, -360, 360] : [0];

  const areas = new Float64Array(width * height);
  for (let row = 0, steps = 0; row < height; row++) {
    for (const { bottom, top, density } of stripsOf(state, yEdges[row], yEdges[row + 1])) {
      for (let column = 0; column < width; column++) {
        if (steps++ % chunkSizes.heavy === 0) await pace.pause(row / height);
        for (const turn of turns) {
          const left = Math.max(xEdges[column] + turn, extent[0]);
          const right = Math.min(xEdges[column + 1] + turn, extent[2]);
          if (right <= left) continue;
          const area =
            footprint.kind === 'box'
              ? (right - left) * (top - bottom)
              : areaInRectangle(footprint, left, bottom, right, top);
          areas[row * width + column] += density * area;
        }
      }
    }
  }
  return areas;
}

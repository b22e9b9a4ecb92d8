import { radians, wholeTurns } from '../../geometry/geographic/degrees.js';
import type { StudyArea } from '../../geometry/study-area.js';
import { ringBounds } from '../../geometry/window/clip-ring.js';
import { columnPosition, rowPosition, yToRow } from '../../raster/cells.js';
import type { Grid } from '../../raster/grid.js';
import { furthestMove, type Territories } from '../../raster/territories.js';
import { grown } from './runs-in-box.js';

/** One appearance of the window on a raster, in the columns from `first` up to `end`. */
export interface Copy {
  /** The planar x that the left side of column 0 has, as this copy counts. */
  readonly origin: number;
  readonly first: number;
  readonly end: number;
}

/** Cells that are upright rectangles in the plane. */
export interface StraightCells {
  readonly columnWidth: number;
  readonly copies: readonly Copy[];
  /** The planar y of each line between rows. */
  readonly rowLines: Float64Array;
}

/** How a raster lies in the plane of a two-dimensional pattern. */
export interface PlaneView {
  /** The fractional columns and rows, left, bottom, right and top, that hold all of its territories. */
  readonly span: readonly number[];
  /** A planar box round them. */
  readonly box: readonly number[];
  /** The greatest planar length of a step of one column, and of one row. */
  readonly steps: readonly number[];
  /** Absent under an azimuthal projection, where meridians and parallels curve. */
  readonly straight?: StraightCells;
}

/** The raster is measured at this many places along each side. */
const probes = 16;

function straightCells({ projection, extent }: StudyArea, grid: Grid): StraightCells | undefined {
  const { width, height } = grid;
  const across = (grid.extent[2] - grid.extent[0]) / width;
  const lines = new Float64Array(height + 1).map((_, row) => rowPosition(grid, row));
  if (!projection)
    return {
      columnWidth: across,
      copies: [{ origin: grid.extent[0], first: 0, end: width }],
      rowLines: lines,
    };
  const middle = (extent[0] + extent[2]) / 2;
  const [[x, y], [eastX, eastY]] = [0, 90].map((east) => projection.forward(middle + east, 30));
  if (y !== eastY) return undefined;
  const columnWidth = ((eastX - x) / 90) * across;
  const copies = wholeTurns.map((turn) => {
    const column = (middle + turn - grid.extent[0]) / across;
    const [first, end] = [-180, 180].map((cut) =>
      Math.max(0, Math.min(width, Math.round(column + cut / across))),
    );
    return { origin: x - column * columnWidth, first, end };
  });
  return {
    columnWidth,
    copies: copies.filter(({ first, end }) => first < end),
    rowLines: lines.map((latitude) => projection.forward(middle, latitude)[1]),
  };
}

/** Undefined where the raster misses the window's bounding box. */
export function planeView(
  area: StudyArea,
  grid: Grid,
  { shifts, pieces }: Territories,
): PlaneView | undefined {
  const { projection, extent } = area;
  const margin = pieces.length > 0 ? furthestMove : 0;
  const across = (grid.extent[2] - grid.extent[0]) / grid.width;
  const rowOf = yToRow(grid);
  const [bottom, top] = [
    Math.max(-margin, rowOf(extent[1])),
    Math.min(grid.height + margin, rowOf(extent[3])),
  ];
  const [corners, places, steps]: number[][] = [[], [], [0, 0]];
  for (const shift of bottom < top ? shifts : []) {
    const left = Math.max(-margin, (extent[0] + shift - grid.extent[0]) / across);
    const right = Math.min(grid.width + margin, (extent[2] + shift - grid.extent[0]) / across);
    if (!(left < right)) continue;
    corners.push(left, bottom, right, top);
    const count = projection ? probes : 1;
    const [columns, rows] = [(right - left) / count, (top - bottom) / count];
    const placeOf = (c: number, r: number): number[] => {
      const x = Math.max(extent[0], Math.min(extent[2], columnPosition(grid, left + c * columns) - shift));
      const y = rowPosition(grid, bottom + r * rows);
      return projection ? projection.forward(x, y) : [x, y];
    };
    for (let r = 0; r <= count; r++) {
      for (let c = 0; c <= count; c++) {
        const [x, y] = placeOf(c, r);
        places.push(x, y);
        [placeOf(Math.abs(c - 1), r), placeOf(c, Math.abs(r - 1))].forEach((next, a) => {
          steps[a] = Math.max(steps[a], Math.hypot(next[0] - x, next[1] - y) / (a ? rows : columns));
        });
      }
    }
  }
  if (corners.length === 0) return undefined;
  const [span, box] = [ringBounds(corners), ringBounds(places)];
  const bend = projection
    ? Math.min(360, grid.extent[2] - grid.extent[0] + grid.extent[3] - grid.extent[1])
    : 0;
  const bulge = (bend * radians * (box[2] - box[0] + box[3] - box[1])) / probes ** 2;
  return { span, box: grown(box, bulge), steps, straight: straightCells(area, grid) };
}

import { contours as marchingSquares } from 'd3-contour';
import type { Position } from 'geojson';
import { signedArea } from '../geometry/window/window.js';
import { rowPosition } from '../raster/cells.js';
import type { Raster } from '../raster/raster.js';

/** Lines keep this share of a cell from its centre. Through a value equal to the level, rings would touch. */
const clearance = 1e-6;

/** A strip of a raster from one x to another, sampled in columns. */
interface Strip {
  readonly values: ArrayLike<number>;
  /** The x of the strip's west edge, of each column, then of its east edge. */
  readonly xs: readonly number[];
}

/** The part between two meridians, moved by `shift`. A cut gets a column of its own, so the sides meet. */
function strip({ values, width, height, extent }: Raster, from: number, to: number, shift: number): Strip {
  const step = (extent[2] - extent[0]) / width;
  const centres = Array.from({ length: width }, (_, column) => ({
    column,
    x: extent[0] + (column + 0.5) * step,
  }));
  const cutAt = (x: number): { column: number; x: number }[] => [
    { column: Math.min(width - 1, Math.max(0, (x - extent[0]) / step - 0.5)), x },
  ];
  const columns = [
    ...(from > extent[0] ? cutAt(from) : []),
    ...centres.filter(({ x }) => (x > from || from === extent[0]) && (x < to || to === extent[2])),
    ...(to < extent[2] ? cutAt(to) : []),
  ];
  const xs = [from, ...columns.map(({ x }) => x), to].map((x) => x + shift);
  if (from === extent[0] && to === extent[2]) return { values, xs };
  const sampled = new Float64Array(columns.length * height);
  columns.forEach(({ column }, i) => {
    for (let row = 0; row < height; row++) {
      const at = (index: number): number => values[row * width + index];
      const between =
        at(Math.floor(column)) + (column % 1) * (at(Math.ceil(column)) - at(Math.floor(column)));
      sampled[row * columns.length + i] = Number.isNaN(between) ? at(Math.round(column)) : between;
    }
  });
  return { values: sampled, xs };
}

/** The whole raster, or its parts on either side of the antimeridian with longitudes within ±180. */
function strips(raster: Raster, cut: boolean): Strip[] {
  const [west, , east] = raster.extent;
  if (!cut || !raster.projection) return [strip(raster, west, east, 0)];
  const turn = 360 * Math.floor((west + 180) / 360);
  const meridian = turn + 180;
  if (east <= meridian) return [strip(raster, west, east, -turn)];
  return [strip(raster, west, meridian, -turn), strip(raster, meridian, east, -turn - 360)];
}

/** From a level to the polygons that cover the values at or above it, outer rings anticlockwise. */
export function tracer(raster: Raster, cut: boolean): (level: number) => Position[][][] {
  const parts = strips(raster, cut);

  function trace({ values, xs }: Strip, level: number): Position[][][] {
    const columns = xs.length - 2;
    // d3-contour has column i at i + ½, and the edges at 0 and at the number of columns.
    const toX = (u: number): number => {
      const index = Math.min(Math.floor(u + 0.5), columns);
      const [from, to] = [Math.max(0, index - 0.5), Math.min(columns, index + 0.5)];
      return u === to ? xs[index + 1] : xs[index] + ((u - from) / (to - from)) * (xs[index + 1] - xs[index]);
    };
    // d3-contour's own interpolation would draw a region back by half a cell wherever it meets NaN.
    const crossing = (edge: number, last: number, cell: number, stride: number): number => {
      if (edge % 1 !== 0 || edge === 0 || edge === last) return edge;
      const [before, after] = [values[cell - stride], values[cell]];
      if (!Number.isFinite(after - before)) return edge;
      return edge - 0.5 + Math.min(1 - clearance, Math.max(clearance, (level - before) / (after - before)));
    };
    const interpolate = ([u, v]: Position): Position => {
      const cell = Math.floor(v) * columns + Math.floor(u);
      return [
        toX(crossing(u, columns, cell, 1)),
        rowPosition(raster, crossing(v, raster.height, cell, columns)),
      ];
    };
    const place = (ring: Position[]): Position[] =>
      ring
        .map(interpolate)
        .filter(([x, y], i, all) => i === 0 || x !== all[i - 1][0] || y !== all[i - 1][1])
        .reverse();
    // Far from the origin, a ring about a single centre can round to no area.
    return marchingSquares()
      .size([columns, raster.height])
      .smooth(false)
      .contour(values as number[], level)
      .coordinates.map((rings) => rings.map(place))
      .filter(([outer]) => signedArea(outer.flat()) > 0)
      .map(([outer, ...holes]) => [outer, ...holes.filter((hole) => signedArea(hole.flat()) < 0)]);
  }

  return (level) => parts.flatMap((part) => trace(part, level));
}

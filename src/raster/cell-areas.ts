import type { Projection, StudyArea } from '../pattern/state.js';
import { areaInConvex, areaInRectangle } from '../pattern/window/clip.js';
import { checkLimit } from '../support/limits.js';
import { columnPosition, type Lattice, rowPosition } from './cells.js';

/** Meridians and parallels are curved in the plane: they are followed in this many chords across the window. */
const chordsAcross = 256;

/** Where to cut the span from `low` to `high` so that chords follow it, within reach of the window's span. */
function cutsOf(low: number, high: number, from: number, to: number): number[] {
  const chord = (to - from) / chordsAcross;
  const start = Math.max(low, from - chord);
  const length = Math.min(high, to + chord) - start;
  if (!(length > 0)) return [];
  const count = Math.ceil(length / chord);
  return Array.from({ length: count + 1 }, (_, i) => start + (length * i) / count);
}

function groundArea(
  state: StudyArea,
  projection: Projection,
  longitudes: number[],
  latitudes: number[],
): number {
  let area = 0;
  let below: number[][] = [];
  for (const latitude of latitudes) {
    const above = longitudes.map((longitude) =>
      projection.forward(longitude, Math.max(-90, Math.min(90, latitude))),
    );
    for (let i = 1; i < below.length; i++) {
      const [a, b, c, d] = [below[i - 1], below[i], above[i], above[i - 1]];
      area += areaInConvex(state.window, [a[0], a[1], b[0], b[1], c[0], c[1], d[0], d[1]]);
    }
    below = above;
  }
  return area;
}

/** The edges of a raster's cells along x and y, in the caller's coordinates. */
export function edgesOf(lattice: Lattice): [Float64Array, Float64Array] {
  return [
    new Float64Array(lattice.width + 1).map((_, column) => columnPosition(lattice, column)),
    new Float64Array(lattice.height + 1).map((_, row) => rowPosition(lattice, row)),
  ];
}

/**
 * The size of the window within each cell of a grid, row by row. The edges ascend, need not be even, and are in
 * the caller's coordinates. On the line only `xEdges` count. `pause` is called with the share that is done.
 */
export async function cellAreas(
  state: StudyArea,
  xEdges: ArrayLike<number>,
  yEdges: ArrayLike<number>,
  pause: (share: number) => Promise<void>,
): Promise<Float64Array> {
  const { window, projection, extent } = state;
  const [width, height] = [xEdges.length - 1, yEdges.length - 1];
  checkLimit('cells', width * height, 'Use a coarser grid.');

  const areaOf = (left: number, bottom: number, right: number, top: number): number => {
    if (projection) {
      // A cell may name its longitudes a whole turn away from the window's.
      const turn = 360 * Math.round((extent[0] + extent[2] - left - right) / 720);
      const longitudes = cutsOf(left + turn, right + turn, extent[0], extent[2]);
      return groundArea(state, projection, longitudes, cutsOf(bottom, top, extent[1], extent[3]));
    }
    if (window.kind === 'polygon') return areaInRectangle(window, left, bottom, right, top);
    const across = Math.max(0, Math.min(right, extent[2]) - Math.max(left, extent[0]));
    return state.dimension === 1
      ? across
      : across * Math.max(0, Math.min(top, extent[3]) - Math.max(bottom, extent[1]));
  };

  const areas = new Float64Array(width * height);
  const stride = projection && areas.length < 4096 ? 1 : 256;
  for (let row = 0, cell = 0; row < height; row++) {
    for (let column = 0; column < width; column++, cell++) {
      if (cell % stride === 0) await pause(cell / areas.length);
      areas[cell] = areaOf(xEdges[column], yEdges[row], xEdges[column + 1], yEdges[row + 1]);
    }
  }
  return areas;
}

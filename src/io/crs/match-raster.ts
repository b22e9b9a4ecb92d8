import type { Extent } from '../../geometry/extent.js';
import type { Raster } from '../../raster/raster.js';
import type { Warning } from '../../support/errors.js';
import { eachPaced } from '../../support/pace.js';
import type { Pacer } from '../../support/pacer.js';
import { conversion, type Convert, type Position } from './converter.js';
import type { DeclaredSystem } from './declared-system.js';

/** New cells are this many times narrower than the old, so that few points change their value. */
const oversampling = 2;
/** As many as are converted in a few seconds. */
const mostCells = 2 ** 21;
/** In cells. Systems such as ETRS89 and WGS 84 differ only in name. */
const negligibleShift = 0.01;

/** Takes a place in the pattern's system to a column and a row of the raster, with their fractions. */
function toCells({ extent, width, height }: Raster, inverse: Convert, wraps: boolean): Convert {
  const [xmin, ymin, xmax, ymax] = extent;
  return (position) => {
    const [x, y] = inverse(position);
    // Global grids often run from 0° to 360°.
    const east = wraps ? x - 360 * Math.floor((x - xmin) / 360) : x;
    return [((east - xmin) / (xmax - xmin)) * width, ((y - ymin) / (ymax - ymin)) * height];
  };
}

/** The width and height of a grid over the extent, from how fast the raster's cells go by at its middle. */
function gridSize([xmin, ymin, xmax, ymax]: Extent, cellAt: Convert): [width: number, height: number] {
  // Off the very middle, where a global grid may have its seam.
  const [x, y, step] = [xmin + 0.501 * (xmax - xmin), (ymin + ymax) / 2, 1e-4];
  const [column, row] = cellAt([x, y]);
  const ends = [cellAt([x + step * (xmax - xmin), y]), cellAt([x, y + step * (ymax - ymin)])];
  // Even a coarse raster needs cells enough to trace the slanted edges of its own.
  const [width, height] = ends.map((end) =>
    Math.max(256, (oversampling * Math.hypot(end[0] - column, end[1] - row)) / step || 0),
  );
  const shrink = Math.min(1, Math.sqrt(mostCells / (width * height)));
  return [Math.ceil(width * shrink), Math.ceil(height * shrink)];
}

/**
 * The raster over `extent` of another system, or nothing where the two systems agree. Each new cell takes the value
 * at its centre, since a blend would invent classes and fill gaps.
 */
export async function matchRaster(
  raster: Raster,
  [from, to]: readonly [DeclaredSystem, DeclaredSystem],
  extent: Extent | undefined,
  pacer: Pacer,
): Promise<(Raster & { warnings: Warning[] }) | undefined> {
  const { inverse, description, failure } = await conversion('The raster', from, to);
  const cellBy = (convert: Convert): Convert => toCells(raster, convert, from.coordinates === 'lonlat');
  const [cellAt, cellAsItStands] = [cellBy(inverse), cellBy((position) => position)];
  const [xmin, ymin, xmax, ymax] = extent ?? raster.extent;
  const placeAt = (u: number, v: number): Position => [xmin + u * (xmax - xmin), ymin + v * (ymax - ymin)];
  const staysPut = (place: Position): boolean =>
    [0, 1].every((a) => Math.abs(cellAt(place)[a] - cellAsItStands(place)[a]) < negligibleShift);
  if ([placeAt(0.1, 0.1), placeAt(0.9, 0.9)].every(staysPut)) return undefined;
  if (!extent) throw failure('into.extent does not say which part of it is needed');

  const [width, height] = gridSize(extent, cellAt);
  const values = new Float64Array(width * height).fill(NaN);
  let overlaps = false;
  await eachPaced(values.length, 1024, pacer, (cell) => {
    const centre = placeAt(((cell % width) + 0.5) / width, (Math.floor(cell / width) + 0.5) / height);
    const [column, row] = cellAt(centre);
    if (!(column >= 0 && column < raster.width && row >= 0 && row < raster.height)) return;
    values[cell] = raster.values[Math.floor(row) * raster.width + Math.floor(column)];
    overlaps = true;
  });
  if (!overlaps) throw failure('it lies wholly outside the window even once it is converted');
  const message = `The raster was converted ${description}, and resampled to ${width} × ${height} cells over the window.`;
  return {
    values,
    width,
    height,
    extent,
    ...(to.coordinates === 'lonlat' && { projection: 'lonlat' }),
    warnings: [{ code: 'reprojected', message }],
  };
}

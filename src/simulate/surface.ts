import type { StudyArea } from '../geometry/study-area.js';
import { cellLocator } from '../raster/cells.js';
import { checkRaster, type RasterInput } from '../raster/check-raster.js';
import type { Raster } from '../raster/raster.js';
import { coordinateMismatch, describe } from '../support/errors.js';
import { invalidOption } from '../support/options.js';

type PositionFunction = (x: number, y: number, z: number) => number;

/** A constant, a function of position in the caller's coordinates, or a raster that is constant within each cell. */
export type Surface = number | PositionFunction | RasterInput;

/** A surface's value at a position in the caller's coordinates. NaN where a raster has none. */
export type Reader = (place: readonly number[]) => number;

export interface ResolvedSurface {
  readonly name: string;
  readonly surface: number | PositionFunction | Raster;
  readonly read: Reader;
}

/** An estimate is NaN wherever a cell's centre is outside its window, so a cell on the rim borrows from the next. */
const nearestCells = [0, 0, -1, 0, 1, 0, 0, -1, 0, 1, -1, -1, 1, -1, -1, 1, 1, 1];

function rasterReader(raster: Raster): Reader {
  const { values, width, height, extent } = raster;
  const cellAt = cellLocator(raster);
  return (place) => {
    const cell = cellAt(place[0], place[1] ?? extent[1]);
    for (let i = 0; cell >= 0 && i < nearestCells.length; i += 2) {
      const column = (cell % width) + nearestCells[i];
      const row = Math.floor(cell / width) + nearestCells[i + 1];
      if (column < 0 || column >= width || row < 0 || row >= height) continue;
      if (!Number.isNaN(values[row * width + column])) return values[row * width + column];
    }
    return NaN;
  };
}

/** Checks a surface, and each value as it is read: all must be from 0 to `most`. */
export function resolveSurface(
  area: { readonly projection?: unknown },
  name: string,
  surface: Surface,
  most = Number.MAX_VALUE,
): ResolvedSurface {
  const expected = most === Number.MAX_VALUE ? 'a number of at least 0' : `a number from 0 to ${most}`;
  const valid = (value: unknown): boolean => typeof value === 'number' && value >= 0 && value <= most;
  if (typeof surface === 'number') {
    if (!valid(surface)) throw invalidOption(name, expected, surface);
    return { name, surface, read: () => surface };
  }
  if (typeof surface === 'function') {
    const read: Reader = (place) => {
      const value = surface(place[0], place[1], place[2]);
      if (!valid(value)) throw invalidOption(`${name} at ${describe(place)}`, expected, value);
      return value;
    };
    return { name, surface, read };
  }
  if (typeof surface !== 'object' || surface === null) {
    throw invalidOption(name, 'a number, a function of position or a raster', surface);
  }
  const given = checkRaster(area, name, surface);
  const values = new Float64Array(given.values.length).map((_, cell) => {
    const value = given.values[cell] ?? NaN;
    if (!valid(value) && !Number.isNaN(value))
      throw invalidOption(`${name}.values[${cell}]`, expected, value);
    return value;
  });
  const raster = { ...given, values };
  return { name, surface: raster, read: rasterReader(raster) };
}

/** A planar position in the caller's coordinates. */
export function placeOf({ projection }: StudyArea, position: readonly number[]): readonly number[] {
  return projection ? projection.inverse(position[0], position[1]) : position;
}

/** Intensities per km² and per m² look alike, and differ a millionfold. */
export function checkSameUnit(name: string, surface: Surface, unit: string | undefined): void {
  const own = (surface as Partial<Raster> | undefined)?.unit;
  if (!own || !unit || own === unit) return;
  throw coordinateMismatch(
    `${name} is a raster per ${own}², but is used with intensities per ${unit}². Give both the same unit.`,
  );
}

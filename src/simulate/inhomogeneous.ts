import type { StudyArea } from '../geometry/study-area.js';
import { containment } from '../geometry/window/contains.js';
import { xToColumn, yToRow } from '../raster/cells.js';
import type { Raster } from '../raster/raster.js';
import { range } from '../support/arrays.js';
import { describe, LambdahatError } from '../support/errors.js';
import { positiveNumber } from '../support/options.js';
import { collect, type Proposals, uniformProposals, visitTiles } from './poisson-points.js';
import type { Simulation } from './simulation.js';
import {
  checkSameUnit,
  placeOf,
  type Reader,
  type ResolvedSurface,
  resolveSurface,
  type Surface,
} from './surface.js';
import { type Tiling, tilingOver } from './tiling.js';

/** An intensity, checked and ready to be simulated. */
export interface Intensity extends ResolvedSurface {
  /** The caller's bound on it. */
  readonly maximum?: number;
}

const probeCount = 16_384;

export function resolveIntensity(
  area: StudyArea,
  name: string,
  surface: Surface,
  maximum?: number,
): Intensity {
  checkSameUnit(name, surface, area.projection?.unit);
  return {
    ...resolveSurface(area, name, surface),
    maximum: maximum === undefined ? undefined : positiveNumber('maximum', maximum),
  };
}

/** Poisson processes whose intensity has a value for each cell of a tiling. */
export function tiledProposals({ window }: StudyArea, tiling: Tiling, values: Float64Array): Proposals {
  return (rate, random, visit) => {
    const meanOf = (cell: number): number => rate * values[cell] * tiling.cellSize;
    visitTiles(window, { count: tiling.count, meanOf, boxOf: tiling.boxOf }, random, visit);
  };
}

/** A bound to start from: exact for a constant or a raster, and from a random sample for a function. */
function firstBound({ area, random }: Simulation, { surface, read, maximum }: Intensity): number {
  if (maximum !== undefined) return maximum;
  if (typeof surface !== 'function')
    return typeof surface === 'number' ? surface : Math.max(0, range(surface.values)[1]);
  let highest = 0;
  uniformProposals(area.window)(probeCount / area.window.size, random, (position) => {
    highest = Math.max(highest, read(placeOf(area, position)));
  });
  return 1.1 * highest;
}

/**
 * Lewis and Shedler's (1979) thinning: a Poisson process of intensity `intensity` times that of the proposals. Each
 * proposal has a height, and is kept if that is below the surface. Should the surface turn out to rise above the
 * bound, a further layer of proposals is stacked on top, which leaves the law as it is. With `boundAt`, the
 * proposals already follow that local bound, and heights are shares of it.
 */
export function thinProposals(
  simulation: Simulation,
  intensity: Intensity,
  proposals: Proposals,
  boundAt?: (position: readonly number[]) => number,
): Float64Array[] {
  const { area, random, warnings } = simulation;
  const { name, surface, read, maximum } = intensity;
  let missing = typeof surface === 'object' && !coversWindow(area, read);
  const axes = collect(area.dimension, (visit) => {
    for (let floor = 0, ceiling = boundAt ? 1 : firstBound(simulation, intensity); ceiling > floor;) {
      let highest = 0;
      proposals(ceiling - floor, random, (position) => {
        const value = read(placeOf(area, position));
        if (value > (maximum ?? Infinity)) {
          throw new LambdahatError(
            'invalid-option',
            `${name} is ${value} at ${describe(placeOf(area, position))}, above the maximum of ${maximum}. ` +
              'Raise the maximum, or leave it out.',
          );
        }
        const height = boundAt ? value / boundAt(position) : value;
        missing ||= Number.isNaN(value);
        if (height > highest) highest = height;
        if (floor + random.uniform() * (ceiling - floor) < height) visit(position);
      });
      [floor, ceiling] = [ceiling, highest > ceiling ? 1.5 * highest : ceiling];
    }
  });
  if (missing) {
    const message = `The raster of ${name} has no value in part of the window, which was left empty.`;
    warnings.push({ code: 'missing-values', message });
  }
  return axes;
}

function coversWindow(area: StudyArea, read: Reader): boolean {
  const tiling = tilingOver(
    area.window,
    area.window.min.map((_, a) => (a < 2 ? 32 : 1)),
  );
  const contains = containment(area.window);
  for (let cell = 0; cell < tiling.count; cell++) {
    const centre = tiling.boxOf(cell).min.map((low, a) => low + tiling.steps[a] / 2);
    if (contains(centre[0], centre[1] ?? 0, centre[2]) && Number.isNaN(read(placeOf(area, centre))))
      return false;
  }
  return true;
}

/** For each cell of the tiling, the greatest of a raster's values in and beside it. */
function localBounds(area: StudyArea, tiling: Tiling, raster: Raster): Float64Array {
  const { values, width, height } = raster;
  const [columnAt, rowAt] = [xToColumn(raster), yToRow(raster)];
  return Float64Array.from({ length: tiling.count }, (_, cell) => {
    const { min, max } = tiling.boxOf(cell);
    const corners = [min, max, [min[0], max[1]], [max[0], min[1]]].map((corner) => placeOf(area, corner));
    const [left, right] = range(corners.map(([x]) => columnAt(x)));
    const [bottom, top] = area.dimension > 1 ? range(corners.map(([, y]) => rowAt(y))) : [0, 0];
    let bound = 0;
    for (let row = Math.max(0, Math.floor(bottom) - 2); row < Math.min(height, top + 2); row++) {
      for (let column = Math.max(0, Math.floor(left) - 2); column < Math.min(width, right + 2); column++) {
        if (values[row * width + column] > bound) bound = values[row * width + column];
      }
    }
    return bound;
  });
}

/** The planar columns of a Poisson process with any intensity. */
export function inhomogeneousPoints(simulation: Simulation, intensity: Intensity): Float64Array[] {
  const { area } = simulation;
  const { surface } = intensity;
  if (typeof surface !== 'object') return thinProposals(simulation, intensity, uniformProposals(area.window));
  // An estimate's peak can be thousands of times its mean, so one bound for the whole raster would be wasteful.
  const counts = [surface.width, surface.height, 1]
    .slice(0, area.dimension)
    .map((count) => Math.min(count, 128));
  const tiling = tilingOver(area.window, counts);
  const bounds = localBounds(area, tiling, surface);
  const boundAt = (position: readonly number[]): number => bounds[tiling.cellAt(position)] || Infinity;
  return thinProposals(simulation, intensity, tiledProposals(area, tiling, bounds), boundAt);
}

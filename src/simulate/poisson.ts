import type { StudyArea } from '../geometry/study-area.js';
import { containment } from '../geometry/window/contains.js';
import { xToColumn, yToRow } from '../raster/cells.js';
import type { Raster } from '../raster/raster.js';
import { range } from '../support/arrays.js';
import { describe, optionError } from '../support/errors.js';
import { positiveNumber } from '../support/options.js';
import { mention, worded } from '../support/wording.js';
import { checkPoints, collect, type Proposals, tiledProposals, uniformProposals } from './poisson-points.js';
import { simulatedPattern, type SimulatedPattern } from './simulated-pattern.js';
import { type Region, type Simulation, type SimulationOptions, startSimulation } from './simulation.js';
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
interface Intensity extends ResolvedSurface {
  /** The caller's bound on it. */
  readonly maximum?: number;
}

/** A function is probed at about 128² places, which finds a peak that is a hundredth of the window wide. */
const probeCount = 16_384;
/** A bound is this much above the highest value seen: little after the probes, more once it has proved too low. */
const [firstMargin, laterMargin] = [1.1, 1.5];
/** The cells along each axis in which a raster is checked for gaps, and the most in which it is bounded. */
const [checkedAcross, boundedAcross] = [32, 128];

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

/** A bound to start from: exact for a constant or a raster, and from a random sample for a function. */
function firstBound({ area, random }: Simulation, { surface, read, maximum }: Intensity): number {
  if (maximum !== undefined) return maximum;
  if (typeof surface !== 'function')
    return typeof surface === 'number' ? surface : Math.max(0, range(surface.values)[1]);
  let highest = 0;
  uniformProposals(area.window)(probeCount / area.window.size, random, (position) => {
    highest = Math.max(highest, read(placeOf(area, position)));
  });
  return firstMargin * highest;
}

/**
 * Lewis and Shedler's (1979) thinning: a Poisson process of intensity `intensity` times that of the proposals. Each
 * proposal draws a level below a bound, and is kept if the surface is above it. Should the surface turn out to
 * exceed the bound, further proposals cover the levels up to a higher one, which leaves the law as it is. With
 * `boundAt`, the proposals already follow that local bound, and levels are shares of it.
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
          const fault = `is ${value} at ${describe(placeOf(area, position))}, above the maximum of ${maximum}`;
          const message = worded`${mention(name)} ${fault}. Raise the ${mention('maximum')}, or leave it out.`;
          throw optionError(message);
        }
        const level = boundAt ? value / boundAt(position) : value;
        missing ||= Number.isNaN(value);
        if (level > highest) highest = level;
        if (floor + random.uniform() * (ceiling - floor) < level) visit(position);
      });
      [floor, ceiling] = [ceiling, highest > ceiling ? laterMargin * highest : ceiling];
    }
  });
  if (missing) {
    const message = `The raster of ${name} has no value in part of the window, which was left empty.`;
    warnings.push({ code: 'missing-values', message });
  }
  return axes;
}

function coversWindow(area: StudyArea, read: Reader): boolean {
  const tiling = tilingOver(area.window, [checkedAcross, checkedAcross, 1]);
  const contains = containment(area.window);
  for (let cell = 0; cell < tiling.count; cell++) {
    const centre = tiling.boxOf(cell).min.map((low, a) => low + tiling.steps[a] / 2);
    if (contains(centre[0], centre[1] ?? 0, centre[2]) && Number.isNaN(read(placeOf(area, centre))))
      return false;
  }
  return true;
}

/** For each cell of the tiling, the greatest of a raster's values in it or up to two cells away. */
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
function inhomogeneousPoints(simulation: Simulation, intensity: Intensity): Float64Array[] {
  const { area } = simulation;
  const { surface } = intensity;
  if (typeof surface !== 'object') return thinProposals(simulation, intensity, uniformProposals(area.window));
  // An estimate's peak can be thousands of times its mean, so one bound for the whole raster would be wasteful.
  const counts = [surface.width, surface.height, 1].map((count) => Math.min(count, boundedAcross));
  const tiling = tilingOver(area.window, counts);
  const bounds = localBounds(area, tiling, surface);
  const boundAt = (position: readonly number[]): number => bounds[tiling.cellAt(position)] || Infinity;
  return thinProposals(simulation, intensity, tiledProposals(area.window, tiling, bounds), boundAt);
}

export interface PoissonOptions extends SimulationOptions {
  /** The expected number of points per unit of length, area or volume. */
  readonly intensity: Surface;
  /** A bound on a function. Without one, a peak narrower than about a hundredth of the window can be missed. */
  readonly maximum?: number;
}

/** A Poisson process: homogeneous for a constant intensity, inhomogeneous for a function or a raster. */
export function poissonProcess(window: Region, options: PoissonOptions): SimulatedPattern {
  const simulation = startSimulation('poissonProcess', window, options, ['intensity', 'maximum']);
  const { area, random } = simulation;
  const intensity = resolveIntensity(area, 'intensity', options.intensity, options.maximum);
  const { surface } = intensity;
  if (typeof surface !== 'number')
    return simulatedPattern(simulation, inhomogeneousPoints(simulation, intensity));
  checkPoints(surface * area.window.size);
  const axes = collect(area.dimension, (visit) => uniformProposals(area.window)(surface, random, visit));
  return simulatedPattern(simulation, axes);
}

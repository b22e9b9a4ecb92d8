import type { Job } from '../../engine/job.js';
import type { Sources } from '../../engine/sources.js';
import { gaussian } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import { cachedAsync, cacheSlot } from '../../support/cache.js';
import { kernelSet, type KernelSet, type Mixture, rungsOf, sharesOnRung } from '../mixture.js';
import type { CellProblem } from './cell-problem.js';

/** The kernels of one bandwidth, with each weight divided by its edge weight. */
export interface Rung {
  readonly sources: Sources;
  readonly bandwidth: number;
  /** The weights before that. */
  readonly given: Float64Array;
}

/** Beyond this many points, what a mixture would keep takes too much memory. */
const mostPointsKept = 2 ** 21;

/** A rung as it would be if every point had weight 1. It depends on neither the view nor a filter. */
interface UnitRung extends Rung, Pick<KernelSet, 'indices'> {}

const unitRungs = cacheSlot<Mixture, { tolerance: number; rungs: Map<number, UnitRung | null> }>();
/** Only the latest weights are kept: a filter makes new ones at every step. */
const weightedRungs = cacheSlot<UnitRung, { weights: Float64Array; rung: Rung }>();

async function unitRung(
  job: Job,
  state: PatternState,
  mixture: Mixture,
  rung: number,
): Promise<UnitRung | null> {
  const set = await kernelSet(job, { points: state.points }, mixture, rung);
  if (!set) return null;
  const { bandwidth, indices } = set;
  const sources = await job.corrected(set.sources, { window: state.window, kernel: gaussian, bandwidth });
  return { sources, bandwidth, indices, given: set.sources.weights! };
}

function weighted(unit: UnitRung, weights: Float64Array): Rung {
  const known = weightedRungs.get(unit);
  if (known?.weights === weights) return known.rung;
  const { sources, bandwidth, indices } = unit;
  const [corrected, given] = [sources.weights!, unit.given].map((column) => {
    const product = new Float64Array(column.length);
    for (let k = 0; k < column.length; k++) product[k] = column[k] * weights[indices ? indices[k] : k];
    return product;
  });
  const rung = { sources: { ...sources, weights: corrected }, bandwidth, given };
  weightedRungs.set(unit, { weights, rung });
  return rung;
}

/** The wanted rungs under local correction, the narrowest first. They are kept with it for the next raster. */
export async function* correctedRungs(
  job: Job,
  state: PatternState,
  mixture: Mixture,
  wanted: readonly number[],
): AsyncGenerator<Rung> {
  const { tolerance } = job;
  if (unitRungs.get(mixture)?.tolerance !== tolerance)
    unitRungs.set(mixture, { tolerance, rungs: new Map() });
  const { rungs } = unitRungs.get(mixture)!;
  for (const rung of wanted.toReversed()) {
    const make = (): Promise<UnitRung | null> => unitRung(job, state, mixture, rung);
    const unit = await (state.points.count > mostPointsKept ? make() : cachedAsync(rungs, rung, make));
    if (unit) yield state.weights ? weighted(unit, state.weights) : unit;
  }
}

/** Has a device add the masses of the rungs that it can take, where whole cells fill a box. Gives the other rungs. */
export async function addRungsOnDevice(
  job: Job,
  { state, grid: { targets }, territories }: Omit<CellProblem, 'model'>,
  mixture: Mixture,
  masses: Float64Array,
): Promise<number[]> {
  const { points, weights, window, totalWeight } = state;
  const all = rungsOf(mixture);
  const isPlain = targets.kind === 'grid' && window.kind === 'box' && territories.pieces.length === 0;
  if (!isPlain || totalWeight === 0 || all.length === 0) return all;
  const found = await job.rungMasses({
    sources: { points, weights },
    levels: [...mixture.levels.values()],
    rungs: all.map((rung) => sharesOnRung(mixture, rung)),
    window,
    x: targets.x,
    y: targets.y,
    floor: totalWeight / window.size / all.length,
  });
  if (!found) return all;
  for (let cell = 0; cell < found.masses.length; cell++) masses[cell] += found.masses[cell];
  return all.filter((rung) => !found.done.has(rung));
}

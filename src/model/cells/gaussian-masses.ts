import type { Job } from '../../engine/job.js';
import { pickSources, scaleRange, type Sources } from '../../engine/sources.js';
import { pointTreeOf } from '../../geometry/point-tree.js';
import { gaussian } from '../../kernels/kernel.js';
import { range, sum } from '../../support/arrays.js';
import { cachedAsync, cacheSlot } from '../../support/cache.js';
import { type CellProblem, withSources } from './cell-problem.js';
import { curvedScatter } from './curved-scatter.js';
import { addExactMasses } from './exact-masses.js';
import { Meshes } from './meshes.js';
import { addPieceMasses } from './piece-masses.js';
import { planeView, type PlaneView } from './plane-view.js';
import { forEachRunIn, grown } from './runs-in-box.js';
import { straightScatter } from './scatter.js';
import { type GaussianSet, spreading, standIns } from './stand-ins.js';

/** Rough costs in nanoseconds: of a kernel, of each line and cell that it reaches, and of a mesh's node and source. */
const costs = {
  straight: { kernel: 60, line: 10, cell: 2, node: 60, source: 70 },
  curved: { kernel: 250, line: 50, cell: 5, node: 250, source: 100 },
  exact: { kernel: 5000, line: 0, cell: 3000, node: 250, source: 100 },
};
/** What the boundary adds to a line in a window with pieces, and what spreading a source over one node costs. */
const [boundaryCost, spreadCost] = [30, 3];
/** Stand-ins are kept, so they are made where this many views would repay them, and the sources are this many. */
const [viewsToRepay, fewestToMerge] = [2, 2048];
/** 32 MB of float64, or as much as the raster takes. */
const mostNodes = 2 ** 22;
/** The deviations, in cells, that a mesh can serve, and beyond which a scatter's differences lose their digits. */
const [narrowestMeshed, widestScattered] = [1 / 4, 1000];
const nanosecondsPerPause = 2e6;
/** The most error that a series on the globe may add to the tolerance. */
const mostSeriesError = 1e-3;
const binsAcross = 256;

/** What is kept with a column of weights, for its latest use. None of it depends on the view. */
interface Prepared {
  readonly key: string;
  readonly points: Sources['points'];
  readonly cluster: number;
  readonly standIns: Map<number, GaussianSet | null>;
}
const prepared = cacheSlot<object, Prepared>();

/** About the most weight that lies within a kernel's width of any one place. */
function heaviestCluster({ points, weights }: Sources, deviation: number): number {
  const { count, min, max } = points;
  const [[x, y], [left, bottom]] = [points.axes, min];
  const inverse = 1 / Math.max(3 * deviation, (max[0] - left) / binsAcross, (max[1] - bottom) / binsAcross);
  const [width, height] = [0, 1].map((a) => ((max[a] - min[a]) * inverse + 1) | 0);
  const bins = new Float64Array(width * height);
  for (let j = 0; j < count; j++)
    bins[(((y[j] - bottom) * inverse) | 0) * width + (((x[j] - left) * inverse) | 0)] += weights
      ? weights[j]
      : 1;
  // A cluster can lie where four bins meet.
  return Math.min(sum(bins), 4 * range(bins)[1]);
}

function prepare(sources: Sources, widest: number, floor: number): Prepared {
  const { points, weights } = sources;
  const key = `${widest} ${floor}`;
  let known = prepared.get(weights ?? points);
  if (known?.key !== key || known.points !== points) {
    known = { key, points, cluster: heaviestCluster(sources, widest), standIns: new Map() };
    prepared.set(weights ?? points, known);
  }
  return known;
}

/** Runs of points that hold all those in a box. */
function runsIn({ points }: Sources, box: readonly number[]): number[][] {
  if ([0, 1].every((a) => points.min[a] >= box[a] && points.max[a] <= box[a + 2])) return [[0, points.count]];
  const runs: number[][] = [];
  forEachRunIn(pointTreeOf(points), box, (from, to) => runs.push([from, to]));
  return runs;
}

/** What the sets of one raster share. */
interface Target {
  readonly job: Job;
  readonly whole: Omit<CellProblem, 'model'>;
  readonly view: PlaneView;
  readonly meshes: Meshes;
  readonly floor: number;
  readonly masses: Float64Array;
}

/** The kernels that reach the raster. `tail` and `reach` are in deviations, and `cost` is that of scattering one. */
interface Reaching {
  readonly runs: number[][];
  readonly count: number;
  readonly tail: number;
  readonly reach: number;
  readonly cost: number;
}

function problemOf({ whole }: Target, { sources, bandwidth }: GaussianSet): CellProblem {
  return withSources(whole, sources, { kernel: gaussian, edge: 'none', bandwidth });
}

async function addScattered(target: Target, set: GaussianSet, reaching: Reaching): Promise<void> {
  const { job, whole, view, masses } = target;
  const { sources, bandwidth } = set;
  const { runs, count, tail, reach, cost } = reaching;
  const { grid, state } = whole;
  const { tolerance } = job;
  const [x, y] = sources.points.axes;
  const gaussians = { x, y, weights: sources.weights, scales: sources.scales, bandwidth, reach };
  const allowance = (curvature: number): number =>
    tolerance + Math.min(mostSeriesError, (curvature * grid.cellSize) / 2);
  const refused: number[] = [];
  const scatter = view.straight
    ? straightScatter(gaussians, view.straight, grid.width, masses)
    : curvedScatter(gaussians, state.projection!, grid, { tolerance, tail, allowance }, masses, refused);
  const [pass, chunk] = [job.pass(), Math.ceil(nanosecondsPerPause / cost)];
  for (let run = 0, done = 0, paused = 0; run < runs.length; run++) {
    for (let from = runs[run][0], end = runs[run][1]; from < end; from += chunk) {
      scatter(from, Math.min(end, from + chunk));
      done += Math.min(end - from, chunk);
      if (done - paused >= chunk) await pass.pause((paused = done) / count);
    }
  }
  if (refused.length === 0) return addPieceMasses(job, problemOf(target, set), masses, tail);
  const weights = sources.weights?.slice() ?? new Float64Array(x.length).fill(1);
  for (const j of refused) weights[j] = 0;
  await addPieceMasses(job, problemOf(target, { sources: { ...sources, weights }, bandwidth }), masses, tail);
  await addSet(
    target,
    { sources: pickSources(sources, Uint32Array.from(refused)), bandwidth },
    { exact: true },
  );
}

/** Takes the cheapest way for one set. With `exact`, the series on the globe is not among them. */
async function addSet(target: Target, set: GaussianSet, { exact = false, mayMerge = false }): Promise<void> {
  const { job, whole, view, meshes, floor, masses } = target;
  const { grid, territories } = whole;
  const { sources, bandwidth } = set;
  const { tolerance } = job;
  const [deviation, widest] = scaleRange(sources).map((scale) => scale * bandwidth);
  const known = prepare(sources, widest, floor);
  // Errors count against the floor, so the higher a cluster stands above it, the further out they matter.
  const heightOver = (area: number): number => 2 + known.cluster / (area * floor);
  const fallsBy = (ratio: number): number => Math.sqrt(2 * Math.log(ratio));
  const ownArea = 2 * Math.PI * deviation ** 2;
  const height = heightOver(Math.max(ownArea, range(territories.rowAreas)[0]));
  const [tail, reach] = [fallsBy(height), fallsBy(height / tolerance)];
  const runs = runsIn(sources, grown(view.box, reach * widest));
  const count = sum(runs.map(([from, to]) => to - from));
  if (count === 0 || known.cluster === 0) return;

  const unit = costs[exact ? 'exact' : view.straight ? 'straight' : 'curved'];
  const [columns, rows] = [grid.width, grid.height].map((cells, a) =>
    Math.min(cells, 1 + (reach * (deviation + widest)) / view.steps[a]),
  );
  const perLine = unit.line + (territories.pieces.length > 0 ? boundaryCost : 0);
  const cost = unit.kernel + perLine * (columns + rows) + unit.cell * columns * rows;
  const plan = meshes.plan({ deviation, tail });
  const nodes = plan.x.count * plan.y.count;
  const inCells = deviation / Math.max(...view.steps);
  const fits = nodes <= Math.max(mostNodes, territories.cellCount) && inCells >= narrowestMeshed;
  const meshCost = fits ? nodes * unit.node + count * unit.source : Infinity;

  if (mayMerge && !sources.scales && count >= fewestToMerge) {
    const accuracy = { tail: fallsBy(heightOver(ownArea)), tolerance, floor };
    const mergeCost = sources.points.count * spreadCost * spreading(accuracy.tail, tolerance).basis.size ** 2;
    const merged =
      mergeCost < viewsToRepay * Math.min(meshCost, count * cost) &&
      (await cachedAsync(known.standIns, tolerance, () => standIns(job, set, accuracy)));
    if (merged) return merged.sources.points.count > 0 ? addSet(target, merged, {}) : undefined;
  }
  if (meshCost < count * cost || (fits && inCells > widestScattered))
    return meshes.add(plan, sources, bandwidth, floor);
  if (!exact) return addScattered(target, set, { runs, count, tail, reach, cost });
  await addExactMasses(job, problemOf(target, set), masses, height);
  await addPieceMasses(job, problemOf(target, set), masses, tail);
}

/**
 * Adds the masses of Gaussians to the slots of cells and pieces. Each set is scattered kernel by kernel or summed on
 * a mesh, whichever costs less. The sets come narrowest first, and share the mean intensity as their floor.
 */
export async function addGaussianMasses(
  job: Job,
  whole: Omit<CellProblem, 'model'>,
  sets: AsyncIterable<GaussianSet> | Iterable<GaussianSet>,
  setCount: number,
  masses: Float64Array,
): Promise<void> {
  const { state, grid, territories } = whole;
  const view = planeView(state, grid, territories);
  if (!view || state.totalWeight === 0) return;
  const floor = state.totalWeight / state.window.size / setCount;
  const target = { job, whole, view, meshes: new Meshes(job, whole, view), floor, masses };
  // In the plane, a mesh is already as coarse as stand-ins would be.
  for await (const set of sets) await addSet(target, set, { mayMerge: state.projection !== undefined });
  await target.meshes.integrate(masses);
}

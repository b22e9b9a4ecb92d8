import type { Job } from '../../engine/job.js';
import { pickSources, scaleRange, type Sources } from '../../engine/sources.js';
import { pointTreeOf } from '../../geometry/point-tree.js';
import { gaussian } from '../../kernels/kernel.js';
import { range, sum } from '../../support/arrays.js';
import { cached, cacheSlot } from '../../support/cache.js';
import { type CellProblem, withSources } from './cell-problem.js';
import { curvedScatter } from './curved-scatter.js';
import { addExactMasses } from './exact-masses.js';
import { Meshes } from './meshes.js';
import { addPieceMasses } from './piece-masses.js';
import { planeView } from './plane-view.js';
import { forEachRunIn, grown } from './runs-in-box.js';
import { straightScatter } from './scatter.js';

/** Round Gaussians in the plane, whose deviations lie within an octave or so. */
export interface GaussianSet {
  readonly sources: Sources;
  readonly bandwidth: number;
}

/** Measured costs in nanoseconds: of a kernel, of each line and cell that it reaches, and of a mesh's node and source. */
const costs = {
  straight: { kernel: 40, line: 12, cell: 1.3, node: 45, source: 60 },
  curved: { kernel: 150, line: 50, cell: 6, node: 400, source: 100 },
  exact: { kernel: 5000, line: 0, cell: 700, node: 400, source: 100 },
};
/** What the boundary adds to a line, in a window with pieces. */
const boundaryCost = 100;
/** 32 MB of float64, or as much as the raster takes. */
const mostNodes = 2 ** 22;
const nanosecondsPerPause = 2e6;
/** The most error that a series on the globe may add to the tolerance. */
const mostSeriesError = 1e-3;
const binsAcross = 256;

const heaviest = cacheSlot<object, Map<number, number>>();

/** About the most weight that lies within a kernel's width of any one place. */
function heaviestCluster({ points, weights }: Sources, deviation: number): number {
  const { count, min, max } = points;
  const [x, y] = points.axes;
  const side = Math.max(3 * deviation, (max[0] - min[0]) / binsAcross, (max[1] - min[1]) / binsAcross);
  const [width, height] = [0, 1].map((a) => Math.floor((max[a] - min[a]) / side) + 1);
  const bins = new Float64Array(width * height);
  for (let j = 0; j < count; j++)
    bins[(((y[j] - min[1]) / side) | 0) * width + (((x[j] - min[0]) / side) | 0)] += weights ? weights[j] : 1;
  // A cluster can lie where four bins meet.
  return Math.min(sum(bins), 4 * range(bins)[1]);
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
  const { tolerance } = job;
  const view = planeView(state, grid, territories);
  if (!view || state.totalWeight === 0) return;
  const floor = state.totalWeight / state.window.size / setCount;
  const meshes = new Meshes(job, whole, view);

  async function add({ sources, bandwidth }: GaussianSet, method: keyof typeof costs): Promise<void> {
    const { points, weights, scales } = sources;
    const { box, steps, straight } = view!;
    const [deviation, widest] = scaleRange(sources).map((scale) => scale * bandwidth);
    const clusters = cached(heaviest, weights ?? points, () => new Map<number, number>());
    const cluster = cached(clusters, widest, () => heaviestCluster(sources, widest));
    if (cluster === 0) return;
    const spread = Math.max(2 * Math.PI * deviation ** 2, range(territories.rowAreas)[0]);
    const height = 2 + cluster / (spread * floor);
    const [tail, reach] = [height, height / tolerance].map((ratio) => Math.sqrt(2 * Math.log(ratio)));

    const runs: [number, number][] = [];
    const near = grown(box, reach * widest);
    const allNear = [0, 1].every((a) => points.min[a] >= near[a] && points.max[a] <= near[a + 2]);
    if (allNear) runs.push([0, points.count]);
    else forEachRunIn(pointTreeOf(points), near, (from, to) => runs.push([from, to]));
    const count = sum(runs.map(([from, to]) => to - from));
    if (count === 0) return;

    const cost = costs[method];
    const [columns, rows] = [grid.width, grid.height].map((cells, a) =>
      Math.min(cells, 1 + (reach * (deviation + widest)) / steps[a]),
    );
    const perLine = cost.line + (territories.pieces.length > 0 ? boundaryCost : 0);
    const perKernel = cost.kernel + perLine * (columns + rows) + cost.cell * columns * rows;
    const plan = meshes.plan({ deviation, tail });
    const nodes = plan.x.count * plan.y.count;
    const fits = nodes <= Math.max(mostNodes, territories.cellCount) && 4 * deviation >= Math.max(...steps);
    if (fits && nodes * cost.node + count * cost.source < count * perKernel)
      return meshes.add(plan, sources, bandwidth, floor);

    const problemOf = (some: Sources): CellProblem =>
      withSources(whole, some, { kernel: gaussian, edge: 'none', bandwidth });
    if (method === 'exact') {
      await addExactMasses(job, problemOf(sources), masses);
      return addPieceMasses(job, problemOf(sources), masses);
    }
    const gaussians = { x: points.axes[0], y: points.axes[1], weights, scales, bandwidth, reach };
    const allowance = (curvature: number): number =>
      tolerance + Math.min(mostSeriesError, (curvature * grid.cellSize) / 2);
    const refused: number[] = [];
    const scatter = straight
      ? straightScatter(gaussians, straight, grid.width, masses)
      : curvedScatter(gaussians, state.projection!, grid, { tolerance, tail, allowance }, masses, refused);
    const [pass, chunk] = [job.pass(), Math.ceil(nanosecondsPerPause / perKernel)];
    for (let run = 0, done = 0, paused = 0; run < runs.length; run++) {
      for (let [from, end] = runs[run]; from < end; from += chunk) {
        scatter(from, Math.min(end, from + chunk));
        done += Math.min(end - from, chunk);
        if (done - paused >= chunk) await pass.pause((paused = done) / count);
      }
    }
    if (refused.length === 0) return addPieceMasses(job, problemOf(sources), masses);
    const taken = weights?.slice() ?? new Float64Array(points.count).fill(1);
    for (const j of refused) taken[j] = 0;
    if (refused.length < count) await addPieceMasses(job, problemOf({ ...sources, weights: taken }), masses);
    await add({ sources: pickSources(sources, Uint32Array.from(refused)), bandwidth }, 'exact');
  }

  for await (const set of sets) await add(set, view.straight ? 'straight' : 'curved');
  await meshes.integrate(masses);
}

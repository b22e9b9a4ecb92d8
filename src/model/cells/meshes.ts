import type { Job } from '../../engine/job.js';
import type { Sources } from '../../engine/sources.js';
import { mercatorNorthing } from '../../geometry/geographic/degrees.js';
import { leafSize } from '../../geometry/leaf-size.js';
import { pointsOf } from '../../geometry/points.js';
import type { Ticks } from '../../geometry/targets.js';
import { gaussian } from '../../kernels/kernel.js';
import { columnPosition, rowPosition, yToRow } from '../../raster/cells.js';
import { groundCubature, groundDensity } from '../../raster/territories.js';
import { scatter } from '../../support/arrays.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { gaussLegendre } from '../../support/quadrature.js';
import type { CellProblem } from './cell-problem.js';
import type { PlaneView } from './plane-view.js';
import { lagrangeSpacing, nodesInPiece, type Sharpness } from './sharpness.js';
import { type Basis, gaussianBasis, lagrangeBasis, Taps, trapezoidSpacing } from './taps.js';

// Wide Gaussians are summed by the back end on a mesh whose spacing follows their width. Each mesh is carried onto the
// next finer one, and only the finest is integrated over the cells. Where cells are straight, meshes lie in the plane,
// and each of these steps is a blur with some of the kernels' variance: Gaussians compose, and that needs far fewer
// nodes than interpolation. Elsewhere meshes follow the columns and rows, and are interpolated.

export interface MeshPlan extends Sharpness {
  readonly x: Ticks;
  readonly y: Ticks;
  /** The deviation that the kernels leave to this mesh's step and the later ones. */
  readonly blur: number;
  readonly basis: Basis;
}

interface Mesh extends MeshPlan {
  readonly values: Float64Array;
}

/** Meshes in columns and rows must follow the curve of the globe too. */
const widestDegrees = 2;

function ticksOver(low: number, high: number, step: number, { size }: Basis): Ticks {
  // A step to spare on each side keeps rounding away from the ends.
  return { first: low - (size / 2) * step, step, count: 2 * Math.ceil((high - low) / step / 2) + size + 2 };
}

const lastOf = ({ first, step, count }: Ticks): number => first + (count - 1) * step;

/** The nodes of a mesh in an order that keeps neighbours together, which back ends need in order to be fast. */
function inBlocks(width: number, height: number): Uint32Array {
  const order = new Uint32Array(width * height);
  let count = 0;
  function visit(left: number, bottom: number, right: number, top: number): void {
    if ((right - left) * (top - bottom) <= leafSize) {
      for (let r = bottom; r < top; r++) for (let c = left; c < right; c++) order[count++] = r * width + c;
    } else if (right - left > top - bottom) {
      visit(left, bottom, (left + right) >> 1, top);
      visit((left + right) >> 1, bottom, right, top);
    } else {
      visit(left, bottom, right, (bottom + top) >> 1);
      visit(left, (bottom + top) >> 1, right, top);
    }
  }
  visit(0, 0, width, height);
  return order;
}

async function addMapped(job: Job, from: Mesh, across: Taps, up: Taps, into: Float64Array): Promise<void> {
  const width = across.count;
  const rows = new Float64Array(from.y.count * width);
  const chunk = Math.ceil(chunkSizes.light / width);
  await eachPaced(from.y.count, chunk, job, (row) =>
    across.alongRow(from.values, row * from.x.count, rows, row * width),
  );
  await eachPaced(up.count, chunk, job, (row) => up.acrossRows(rows, width, row, into));
}

/** The meshes for one raster. Add the narrowest kernels first. */
export class Meshes {
  private readonly meshes: Mesh[] = [];

  constructor(
    private readonly job: Job,
    private readonly problem: Omit<CellProblem, 'model'>,
    private readonly view: PlaneView,
  ) {}

  plan({ deviation, tail }: Sharpness): MeshPlan {
    const { straight, box, span, steps } = this.view;
    const { grid } = this.problem;
    const { tolerance } = this.job;
    const finer = this.meshes.at(-1);
    let [basis, spacing, blur] = [lagrangeBasis(2 * Math.ceil(3 - 0.6 * Math.log10(tolerance))), 0, 0];
    if (straight) {
      // What the finer meshes leave of the variance goes half to the sums and half to this step.
      const half = deviation * Math.sqrt((1 - ((finer?.blur ?? 0) / deviation) ** 2) / 2);
      const radius = (half * (tail + Math.sqrt(-2 * Math.log(2 * tolerance)))) / Math.SQRT2;
      spacing = trapezoidSpacing(half, half, tolerance);
      basis = gaussianBasis(half / spacing, radius / spacing);
      blur = Math.hypot(finer?.blur ?? 0, half);
    } else spacing = deviation * lagrangeSpacing(basis.size, tail, tolerance);
    const even = grid.projection === 'mercator' ? mercatorNorthing : (y: number): number => y;
    const [west, south, east, north] = grid.extent;
    const degrees = [(east - west) / grid.width, (even(north) - even(south)) / grid.height];
    const covered = finer
      ? [finer.x.first, finer.y.first, lastOf(finer.x), lastOf(finer.y)]
      : straight
        ? box
        : span;
    const [x, y] = [0, 1].map((a) => {
      const step = straight ? spacing : Math.min(spacing / steps[a], widestDegrees / degrees[a]);
      return ticksOver(covered[a], covered[a + 2], step, basis);
    });
    return { x, y, deviation, tail, blur, basis };
  }

  async add(plan: MeshPlan, given: Sources, bandwidth: number, floor: number): Promise<void> {
    const { job } = this;
    const { x, y } = plan;
    const narrowed = (scale: number): number => Math.sqrt(scale ** 2 - (plan.blur / bandwidth) ** 2);
    const sources = plan.blur > 0 ? { ...given, scales: given.scales?.map(narrowed) } : given;
    const request = {
      sources,
      kernel: gaussian,
      bandwidths: [bandwidth * (given.scales ? 1 : narrowed(1))],
      floor,
    };
    if (this.view.straight) {
      const [values] = await job.sums({ ...request, targets: { kind: 'grid', x, y } });
      return void this.meshes.push({ ...plan, values });
    }
    const { grid, state } = this.problem;
    const longitudes = Float64Array.from({ length: x.count }, (_, c) =>
      columnPosition(grid, x.first + c * x.step),
    );
    const latitudes = Float64Array.from({ length: y.count }, (_, r) =>
      rowPosition(grid, y.first + r * y.step),
    );
    const order = inBlocks(x.count, y.count);
    const axes = [0, 1].map(() => new Float64Array(order.length));
    await eachPaced(order.length, chunkSizes.medium, job, (i) => {
      const place = state.projection!.forward(
        longitudes[order[i] % x.count],
        latitudes[(order[i] / x.count) | 0],
      );
      axes[0][i] = place[0];
      axes[1][i] = place[1];
    });
    const [sums] = await job.sums({ ...request, targets: { kind: 'points', points: pointsOf(axes) } });
    this.meshes.push({ ...plan, values: scatter(sums, order, sums.length) });
  }

  /** Adds the mass of all that was added, to the slots of cells and pieces. */
  async integrate(masses: Float64Array): Promise<void> {
    const { meshes, job } = this;
    if (meshes.length === 0) return;
    for (let level = meshes.length - 1; level > 0; level--) {
      const [coarse, fine] = [meshes[level], meshes[level - 1]];
      const [across, up] = (['x', 'y'] as const).map((axis) => {
        const { first, step, count } = fine[axis];
        const taps = new Taps(coarse[axis], coarse.basis, count);
        for (let i = 0; i < count; i++) taps.add(i, first + i * step, 1);
        return taps;
      });
      await addMapped(job, coarse, across, up, fine.values);
    }
    await addMapped(job, meshes[0], this.cellTaps(0), this.cellTaps(1), masses);
    await this.addPieces(masses);
  }

  /** Integrals over each column, or each row. */
  private cellTaps(axis: number): Taps {
    const { straight, steps, span } = this.view;
    const { grid, state } = this.problem;
    const [{ x, y, basis }] = this.meshes;
    const [ticks, count] = axis ? [y, grid.height] : [x, grid.width];
    const intervalOf = (i: number): number[] => {
      if (!straight) return [i, i + 1];
      if (axis) return [straight.rowLines[i], straight.rowLines[i + 1]];
      const origin = straight.copies.find(({ end }) => i < end)?.origin ?? NaN;
      return [i, i + 1].map((line) => origin + line * straight.columnWidth);
    };
    // The ground's area for a unit of the mesh's coordinate.
    const densityAt = (place: number): number => {
      if (straight) return 1;
      if (!axis) return (grid.extent[2] - grid.extent[0]) / grid.width;
      const [latitude, step] = [rowPosition(grid, place), 1 / 256];
      const rise = rowPosition(grid, place + step) - rowPosition(grid, place - step);
      return (groundDensity(state, latitude) * rise) / (2 * step);
    };
    const first = Math.max(0, Math.floor(span[axis]));
    const intervals = Array.from({ length: Math.min(count, Math.ceil(span[axis + 2])) - first }, (_, k) =>
      intervalOf(first + k),
    );
    const longest = intervals.reduce(
      (most, [low, high]) => Math.max(most, high - low || 0),
      straight ? steps[axis] : 1,
    );
    const taps = new Taps(ticks, basis, count, longest);
    const { nodes, weights } = gaussLegendre(
      Math.ceil(longest / ticks.step - Math.log10(this.job.tolerance) / 2) + 1,
    );
    intervals.forEach(([low, high], k) => {
      for (let node = 0; low < high && node < nodes.length; node++) {
        const place = low + nodes[node] * (high - low);
        taps.add(first + k, place, weights[node] * (high - low) * densityAt(place));
      }
    });
    return taps;
  }

  private addPieces(masses: Float64Array): Promise<void> {
    const { straight, steps } = this.view;
    const { state, grid, territories } = this.problem;
    const { projection } = state;
    const { pieces, cellCount } = territories;
    const [mesh] = this.meshes;
    const { values, basis } = mesh;
    const tail = Math.max(...this.meshes.map(({ tail }) => tail));
    const size = nodesInPiece(Math.max(...steps) / mesh.deviation, tail, this.job.tolerance);
    const rowOf = yToRow(grid);
    const columnsPerUnit = grid.width / (grid.extent[2] - grid.extent[0]);
    const [across, up] = [0, 1].map(() => new Float64Array(size * basis.size));
    const firstColumns = new Int32Array(size);
    /** Writes the weights of the nodes about a position, and gives the first of them. */
    const weigh = (ticks: Ticks, position: number, into: Float64Array, k: number): number => {
      const place = (position - ticks.first) / ticks.step;
      const start = Math.floor(place) - basis.size / 2 + 1;
      basis.add(place - start, 1, into, k * basis.size);
      return start;
    };
    const inRow = new Float64Array(mesh.x.count);

    return eachPaced(pieces.length, Math.ceil(chunkSizes.heavy / size), this.job, (k) => {
      const { x, y, weights } = groundCubature(state, pieces[k].rings, size);
      across.fill(0);
      up.fill(0);
      for (let c = 0; c < size; c++) {
        const column = (x[c] + pieces[k].shift - grid.extent[0]) * columnsPerUnit;
        firstColumns[c] = weigh(
          mesh.x,
          straight ? (projection?.forward(x[c], 0)[0] ?? x[c]) : column,
          across,
          c,
        );
      }
      const [left, right] = [firstColumns[0], firstColumns[size - 1] + basis.size];
      for (let r = 0; r < size; r++) {
        const first = weigh(
          mesh.y,
          straight ? (projection?.forward(0, y[r])[1] ?? y[r]) : rowOf(y[r]),
          up,
          r,
        );
        for (let column = left; column < right; column++) {
          let value = 0;
          for (let i = 0, at = first * mesh.x.count + column; i < basis.size; i++, at += mesh.x.count)
            value += up[r * basis.size + i] * values[at];
          inRow[column] = value;
        }
        for (let c = 0; c < size; c++) {
          let value = 0;
          for (let i = 0; i < basis.size; i++)
            value += across[c * basis.size + i] * inRow[firstColumns[c] + i];
          masses[cellCount + k] += weights[r * size + c] * value;
        }
      }
    });
  }
}

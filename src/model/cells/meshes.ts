import type { Job } from '../../engine/job.js';
import type { Sources } from '../../engine/sources.js';
import { mercatorNorthing } from '../../geometry/geographic/degrees.js';
import { sortedPoints } from '../../geometry/sorted-points.js';
import type { Ticks } from '../../geometry/targets.js';
import { gaussian } from '../../kernels/kernel.js';
import { columnPosition, rowPosition, yToRow } from '../../raster/cells.js';
import { groundCubature, groundDensity } from '../../raster/territories.js';
import { scatter } from '../../support/arrays.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { gaussLegendre } from '../../support/quadrature.js';
import type { CellProblem } from './cell-problem.js';
import type { PlaneView } from './plane-view.js';
import { type Basis, gaussianBasis, lagrangeBasis, Taps } from './taps.js';

// Wide Gaussians are summed by the back end on a mesh whose spacing follows their width. Each mesh is interpolated
// onto the next finer one, and only the finest is integrated over the cells. Where cells are straight, meshes lie in
// the plane, and every kernel leaves some of its variance to a blur in that last step: Gaussians compose, so the
// finest mesh can be far coarser than interpolation would need. Elsewhere meshes follow the columns and rows.

/** How sharp a sum of Gaussians can be. */
export interface Sharpness {
  /** The least deviation. */
  readonly deviation: number;
  /** In deviations: how far from its peak the sum can stay above the floor. */
  readonly tail: number;
}

export interface MeshPlan extends Sharpness {
  readonly x: Ticks;
  readonly y: Ticks;
  /** The deviation that the kernels leave to the last step. */
  readonly blur: number;
  readonly basis: Basis;
}

interface Mesh extends MeshPlan {
  readonly values: Float64Array;
}

/** Meshes in columns and rows must follow the curve of the globe too. */
const widestDegrees = 2;
const mostNodesInPiece = 24;

/** A bound on the nth derivative of a Gaussian against its value, out to `tail`: Cramér's, or a plainer one. */
function hermiteBound(n: number, tail: number): number {
  let factorial = 1;
  for (let k = 2; k <= n; k++) factorial *= k;
  return Math.min(Math.sqrt(factorial) * Math.exp(tail ** 2 / 4), (tail ** 2 + n / 2) ** (n / 2));
}

/** The spacing, in deviations, at which the polynomial through `size` nodes holds to the tolerance. */
function lagrangeSpacing(size: number, tail: number, tolerance: number): number {
  let remainder = 1;
  for (let k = 1; 2 * k <= size; k++) remainder *= (k - 0.5) / (4 * k);
  return (tolerance / (remainder * hermiteBound(size, tail))) ** (1 / size);
}

/** The nodes per axis of a polynomial that follows the sum across `side` deviations. */
function nodesInPiece(side: number, tail: number, tolerance: number): number {
  let size = 1;
  for (
    let remainder = side / 2;
    remainder * hermiteBound(size, tail) > tolerance;
    remainder *= side / 4 / size
  )
    if (++size === mostNodesInPiece) break;
  return size;
}

/** The spacing at which the trapezoid rule convolves two Gaussians to a relative tolerance. */
export function trapezoidSpacing(first: number, second: number, tolerance: number): number {
  return (first / Math.hypot(first, second)) * second * Math.PI * Math.sqrt(2 / Math.log(4 / tolerance));
}

function ticksOver(low: number, high: number, step: number, { size }: Basis): Ticks {
  // A step to spare on each side keeps rounding away from the ends.
  return { first: low - (size / 2) * step, step, count: Math.ceil((high - low) / step) + size + 2 };
}

const lastOf = ({ first, step, count }: Ticks): number => first + (count - 1) * step;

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
    const blur = finer?.blur ?? (straight ? deviation / Math.SQRT2 : 0);
    let basis, spacing;
    if (straight && !finer) {
      spacing = trapezoidSpacing(blur, blur, tolerance);
      const radius = (blur * (tail + Math.sqrt(-2 * Math.log(tolerance)))) / Math.SQRT2;
      basis = gaussianBasis(blur / spacing, radius / spacing);
    } else {
      basis = lagrangeBasis(2 * Math.ceil(1 - 0.8 * Math.log10(tolerance)));
      spacing =
        deviation * Math.sqrt(1 - (blur / deviation) ** 2) * lagrangeSpacing(basis.size, tail, tolerance);
    }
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
    const axes = [0, 1].map(() => new Float64Array(x.count * y.count));
    await eachPaced(y.count, Math.ceil(chunkSizes.medium / x.count), job, (row) => {
      const latitude = rowPosition(grid, y.first + row * y.step);
      for (let column = 0, node = row * x.count; column < x.count; column++, node++) {
        const place = state.projection!.forward(columnPosition(grid, x.first + column * x.step), latitude);
        axes[0][node] = place[0];
        axes[1][node] = place[1];
      }
    });
    const { points, order } = sortedPoints(axes);
    const [sums] = await job.sums({ ...request, targets: { kind: 'points', points } });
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

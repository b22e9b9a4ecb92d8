import { radians } from '../../geometry/geographic/degrees.js';
import { type Ring, ringBounds } from '../../geometry/window/clip-ring.js';
import { betaMassTo } from '../../kernels/beta-mass.js';
import { kernelDeviation, kernelPeak, kernelProfile } from '../../kernels/kernel.js';
import { PathMass } from '../../kernels/path-mass.js';
import { normalMass } from '../../support/special.js';
import { cellAreaAt, type CellProblem } from './cell-problem.js';

/** Whether a kernel's mass in a cell has a closed form, which is some fifty times quicker than its edges. */
export function hasClosedForm({ state, model: { kernel, matrix } }: CellProblem): boolean {
  if (state.projection || matrix) return false;
  return kernel.kind === 'gaussian' || state.dimension === 1 || [0, 1, 2].includes(kernel.gamma);
}

const mostChords = 32;

/** How many chords follow a line on the globe to within `stray`. It turns by at most `angle` over its length. */
export function chordsNeeded(length: number, angle: number, stray: number): number {
  return Math.min(mostChords, Math.ceil(Math.sqrt((length * angle) / (8 * stray))) || 1);
}

/** The block of cells that one kernel reaches, and its mass in each. It is moved from kernel to kernel. */
export class KernelCells {
  /** Fractional columns and rows: left, bottom, right, top. */
  readonly bounds = new Float64Array(4);
  left = 0;
  bottom = 0;
  columns = 0;
  rows = 0;
  /** Row by row. In 3 dimensions, masses per unit of height in the slice. */
  masses = new Float64Array(0);

  private x = NaN;
  private y = NaN;
  private bandwidth = NaN;
  private share = NaN;
  private corners = new Float64Array(0);
  private readonly side = new Float64Array(2 * mostChords + 2);
  private readonly allowance: number;
  private readonly reach: number;
  private readonly path: PathMass;
  private readonly massTo: (t: number) => number;
  private readonly slicePeak: number;
  private readonly closedForm: boolean;
  /** These undo a matrix. */
  private readonly stretch: number;
  private readonly shear: number;

  constructor(
    private readonly problem: CellProblem,
    private readonly tolerance: number,
  ) {
    const { kernel, bandwidth, matrix } = problem.model;
    const { dimension, window } = problem.state;
    const cell = cellAreaAt(problem, problem.grid.height / 2) * (dimension === 3 ? bandwidth : 1);
    // All the points may be in one cell.
    this.allowance = Math.max(1e-15, tolerance / (16 * Math.max(1, window.size / cell)));
    const tail = kernelDeviation(kernel, 1) * Math.sqrt(-2 * Math.log(this.allowance));
    this.reach = kernel.kind === 'beta' ? Math.min(1, tail) : tail;
    this.path = new PathMass(kernel);
    this.massTo =
      kernel.kind === 'beta'
        ? betaMassTo(kernel.gamma + (dimension > 1 ? 0.5 : 0))
        : (t): number => normalMass(0, t);
    this.slicePeak = kernelPeak(kernel, 3) / kernelPeak(kernel, 2);
    this.closedForm = hasClosedForm(problem);
    this.stretch = matrix ? bandwidth / Math.sqrt(matrix[0][0]) : 1;
    this.shear = matrix ? matrix[0][1] / matrix[0][0] : 0;
  }

  /** How far a kernel reaches along either axis. */
  radiusAt(scale: number): number {
    const { bandwidth, matrix } = this.problem.model;
    return this.reach * scale * (matrix ? Math.sqrt(Math.max(matrix[0][0], matrix[1][1])) : bandwidth);
  }

  /** Moves to kernel j. False where it misses the slice. */
  select(j: number): boolean {
    const { state, model, grid } = this.problem;
    const { axes } = state.points;
    this.x = axes[0][j];
    this.y = axes.length > 1 ? axes[1][j] : 0;
    this.bandwidth = model.bandwidth * (model.adaptation ? model.adaptation.scales[j] : 1);
    this.share = 1;
    if (axes.length === 3) {
      // The slice of a kernel is a planar kernel, and a smaller one for the Beta family.
      const squared = ((grid.z! - axes[2][j]) / this.bandwidth) ** 2;
      if (squared >= this.reach ** 2) return false;
      const shrink = model.kernel.kind === 'beta' ? 1 - squared : 1;
      this.share = (this.slicePeak * kernelProfile(model.kernel, squared) * shrink) / this.bandwidth;
      this.bandwidth *= Math.sqrt(shrink);
    }
    return true;
  }

  reaches(box: readonly number[]): boolean {
    const { x, y } = this;
    const radius = this.radiusAt(this.bandwidth / this.problem.model.bandwidth);
    return x + radius >= box[0] && x - radius <= box[2] && y + radius >= box[1] && y - radius <= box[3];
  }

  /** Planar rings, ready for `massIn`. */
  pathsOf(rings: readonly Ring[]): readonly Ring[] {
    const { stretch, shear } = this;
    if (!this.problem.model.matrix) return rings;
    return rings.map((ring) =>
      Array.from(ring, (value, i) => (i % 2 ? (value - shear * ring[i - 1]) / stretch : value * stretch)),
    );
  }

  massIn(paths: readonly Ring[]): number {
    const { x, y, bandwidth, path, stretch, shear } = this;
    if (this.problem.state.dimension === 1) {
      const [low, , high] = ringBounds(paths[0]).map((side) => (side - x) / bandwidth);
      return Math.sign(high) * this.massTo(Math.abs(high)) - Math.sign(low) * this.massTo(Math.abs(low));
    }
    path.begin(x * stretch, (y - shear * x) / stretch, bandwidth, this.allowance);
    for (const ring of paths)
      for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2)
        path.edge(ring, from, to);
    return this.share * Math.max(0, path.finish());
  }

  /** Moves to kernel j, and finds its bounds on the raster and `margin` cells round it. False where it misses. */
  place(j: number, margin = 0): boolean {
    if (!this.select(j)) return false;
    const { bounds, x, y } = this;
    const { state, model, grid } = this.problem;
    const { matrix } = model;
    // A kernel can be narrower than the rounding of its position, or of the way back to degrees.
    const extent =
      this.reach * this.bandwidth + 1e-15 * (Math.abs(x) + Math.abs(y)) + (state.projection ? 1e-6 : 0);
    const across = extent * (matrix ? Math.sqrt(matrix[0][0]) / model.bandwidth : 1);
    const up = extent * (matrix ? Math.sqrt(matrix[1][1]) / model.bandwidth : 1);
    bounds[0] = bounds[1] = Infinity;
    bounds[2] = bounds[3] = -Infinity;
    // Two corners of the box about the kernel, or on the globe nine points of it.
    for (let k = 0; k < 9; k += state.projection ? 1 : 8) {
      this.include(grid.locate(x + across * ((k % 3) - 1), y + up * (Math.floor(k / 3) - 1)));
    }
    if (state.dimension === 1) [bounds[1], bounds[3]] = [0, 1];
    if (state.projection && (bounds[2] - bounds[0]) * (grid.extent[2] - grid.extent[0]) > 170 * grid.width) {
      // The kernel lies across the meridian opposite the raster's middle, and perhaps over a pole.
      [bounds[0], bounds[2]] = [0, grid.width];
      const pole = state.projection.forward(0, state.projection.inverse(x, y)[1] > 0 ? 90 : -90);
      if (Math.hypot(pole[0] - x, pole[1] - y) < 2 * (matrix ? across + up : across))
        this.include([0, grid.locate(...pole)[1]]);
    }
    const [right, top] = [grid.width + margin, grid.height + margin];
    const meets = bounds[0] < right && bounds[2] > -margin && bounds[1] < top && bounds[3] > -margin;
    for (let k = 0; k < 4; k++) bounds[k] = Math.max(-margin, Math.min(bounds[k], k % 2 ? top : right));
    return meets;
  }

  integrate(): void {
    const { bounds } = this;
    this.left = Math.floor(bounds[0]);
    this.bottom = Math.floor(bounds[1]);
    this.columns = Math.max(1, Math.ceil(bounds[2]) - this.left) | 0;
    this.rows = Math.max(1, Math.ceil(bounds[3]) - this.bottom) | 0;
    const size = (this.columns + 1) * (this.rows + 1);
    if (this.masses.length < size)
      [this.masses, this.corners] = [new Float64Array(2 * size), new Float64Array(4 * size)];
    if (this.closedForm) this.fromCorners();
    else this.fromEdges();
  }

  private include([column, row]: readonly number[]): void {
    const { bounds } = this;
    bounds[0] = Math.min(bounds[0], column);
    bounds[1] = Math.min(bounds[1], row);
    bounds[2] = Math.max(bounds[2], column);
    bounds[3] = Math.max(bounds[3], row);
  }

  /** A cell's mass is the mixed difference of Q, the signed mass between the kernel's centre and each corner. */
  private fromCorners(): void {
    const { corners, masses, columns, rows, share } = this;
    const { extent, width, height } = this.problem.grid;
    const { gamma, peak } = this.path;
    const onLine = this.problem.state.dimension === 1;
    const separable = onLine || gamma === Infinity;
    // For each line between columns: its offset, the mass up to it, and Q in the row below.
    for (let c = 0; c <= columns; c++) {
      const u = (extent[0] - this.x + ((this.left + c) * (extent[2] - extent[0])) / width) / this.bandwidth;
      corners[3 * c] = u;
      corners[3 * c + 1] = Math.sign(u) * this.massTo(Math.abs(u));
    }
    for (let r = 0; r <= rows; r++) {
      const v =
        (extent[1] - this.y + ((this.bottom + r) * (extent[3] - extent[1])) / height) / this.bandwidth;
      const side = Math.sign(v);
      const upTo = onLine ? r : side * this.massTo(Math.abs(v));
      for (let c = 0, previous = 0; c <= columns; c++) {
        const u = corners[3 * c];
        const squared = u * u + v * v;
        let mass;
        if (separable) mass = corners[3 * c + 1] * upTo;
        else if (squared >= 1) mass = (side * corners[3 * c + 1] + Math.sign(u) * (upTo - side / 2)) / 2;
        else {
          const quartic = gamma === 2 ? (squared * squared) / 5 - (8 / 45) * (u * v) ** 2 : 0;
          mass = peak * u * v * (1 - (gamma * squared) / 3 + quartic);
        }
        const rise = mass - corners[3 * c + 2];
        // What is left of a difference of equals is rounding.
        if (r > 0 && c > 0)
          masses[(r - 1) * columns + c - 1] =
            rise - previous > 1e-15 * Math.abs(mass) ? share * (rise - previous) : 0;
        corners[3 * c + 2] = mass;
        previous = rise;
      }
    }
  }

  /** The polygon formula, with each edge shared by two cells. */
  private fromEdges(): void {
    const { corners, masses, columns, rows, bounds, path, stretch, shear, side } = this;
    const { state, grid } = this.problem;
    const putPlace = (column: number, row: number, into: Float64Array, at: number): void => {
      const place = grid.planar(column, row);
      into[at] = (place[0] - this.x) * stretch;
      into[at + 1] = (place[1] - this.y - shear * (place[0] - this.x)) / stretch;
    };
    // Cells are cut to the bounds, as short chords follow meridians and parallels better.
    const columnAt = (c: number): number => Math.max(bounds[0], Math.min(this.left + c, bounds[2]));
    const rowAt = (r: number): number => Math.max(bounds[1], Math.min(this.bottom + r, bounds[3]));
    const [perColumn, perRow] = [grid.width, grid.height].map((count, a) =>
      state.projection ? ((grid.extent[a + 2] - grid.extent[a]) * radians) / count : 0,
    );
    const stray = this.bandwidth * this.tolerance;
    /** For the side that ends at corner (c, r), and runs along a row or up a column. */
    const massBeside = (c: number, r: number, alongRow: boolean): number => {
      const to = 2 * (r * (columns + 1) + c);
      const from = to - (alongRow ? 2 : 2 * (columns + 1));
      const across = alongRow ? columnAt(c) - columnAt(c - 1) : 0;
      const up = alongRow ? 0 : rowAt(r) - rowAt(r - 1);
      const length = Math.abs(corners[to] - corners[from]) + Math.abs(corners[to + 1] - corners[from + 1]);
      const chords = chordsNeeded(length, across * perColumn + up * perRow, stray);
      for (let a = 0; a < 2; a++) {
        side[a] = corners[from + a];
        side[2 * chords + a] = corners[to + a];
      }
      for (let k = 1; k < chords; k++)
        putPlace(columnAt(c) - across * (1 - k / chords), rowAt(r) - up * (1 - k / chords), side, 2 * k);
      path.begin(0, 0, this.bandwidth, this.allowance);
      for (let k = 0; k < chords; k++) path.edge(side, 2 * k, 2 * k + 2);
      return this.share * path.finish();
    };
    masses.fill(0, 0, columns * rows);
    for (let r = 0, at = 0; r <= rows; r++) {
      for (let c = 0; c <= columns; c++, at += 2) {
        putPlace(columnAt(c), rowAt(r), corners, at);
        const cell = r * columns + c;
        const along = c > 0 ? massBeside(c, r, true) : 0;
        const upward = r > 0 ? massBeside(c, r, false) : 0;
        if (c > 0 && r < rows) masses[cell - 1] += along;
        if (c > 0 && r > 0) masses[cell - columns - 1] += upward - along;
        if (c < columns && r > 0) masses[cell - columns] -= upward;
      }
    }
    for (let cell = 0; cell < columns * rows; cell++) if (masses[cell] < 0) masses[cell] = 0;
  }
}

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

/** The block of cells that one kernel reaches, and its mass in each. It is moved from kernel to kernel. */
export class KernelCells {
  /** Fractional columns and rows: left, bottom, right, top. */
  readonly bounds = new Float64Array(4);
  /** How far the kernel reaches, in any direction. */
  radius = NaN;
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
  private readonly allowance: number;
  private readonly reach: number;
  private readonly path: PathMass;
  private readonly massTo: (t: number) => number;
  private readonly slicePeak: number;
  private readonly closedForm: boolean;

  constructor(
    private readonly problem: CellProblem,
    tolerance: number,
  ) {
    const { kernel, bandwidth } = problem.model;
    const { dimension, window } = problem.state;
    const cell = cellAreaAt(problem, problem.grid.height / 2) * (dimension === 3 ? bandwidth : 1);
    this.allowance = Math.max(1e-15, (tolerance / 16) * Math.min(1, cell / window.size));
    const tail = kernelDeviation(kernel, 1) * Math.sqrt(-2 * Math.log(this.allowance));
    this.reach = kernel.kind === 'beta' ? Math.min(1, tail) : tail;
    this.path = new PathMass(kernel);
    this.massTo =
      kernel.kind === 'beta'
        ? betaMassTo(kernel.gamma + (dimension > 1 ? 0.5 : 0))
        : (t): number => normalMass(0, t);
    this.slicePeak = kernelPeak(kernel, 3) / kernelPeak(kernel, 2);
    this.closedForm = hasClosedForm(problem);
  }

  /** Finds the bounds of kernel j. False where they lie over `margin` cells from the raster. */
  place(j: number, margin = 0): boolean {
    const { bounds, problem } = this;
    const { state, model, grid } = problem;
    const { axes } = state.points;
    const x = (this.x = axes[0][j]);
    const y = (this.y = axes.length > 1 ? axes[1][j] : 0);
    this.bandwidth = model.bandwidth * (model.adaptation ? model.adaptation.scales[j] : 1);
    this.share = 1;
    if (axes.length === 3) {
      // The slice of a kernel is a planar kernel, and a smaller one for the Beta family.
      const squared = ((grid.planar(0, 0)[2] - axes[2][j]) / this.bandwidth) ** 2;
      if (squared >= this.reach ** 2) return false;
      const shrink = model.kernel.kind === 'beta' ? 1 - squared : 1;
      this.share = (this.slicePeak * kernelProfile(model.kernel, squared) * shrink) / this.bandwidth;
      this.bandwidth *= Math.sqrt(shrink);
    }
    const { matrix } = model;
    // A kernel can be narrower than the rounding of its position, or of the way back to degrees.
    const extent =
      this.reach * this.bandwidth + 1e-15 * (Math.abs(x) + Math.abs(y)) + (state.projection ? 1e-6 : 0);
    const across = extent * (matrix ? Math.sqrt(matrix[0][0]) / model.bandwidth : 1);
    const up = extent * (matrix ? Math.sqrt(matrix[1][1]) / model.bandwidth : 1);
    this.radius = matrix ? across + up : across;
    bounds[0] = bounds[1] = Infinity;
    bounds[2] = bounds[3] = -Infinity;
    // Two corners of the box about the kernel, or on the globe nine points of it.
    for (let k = 0; k < 9; k += state.projection ? 1 : 8) {
      this.include(grid.locate(x + across * ((k % 3) - 1), y + up * (Math.floor(k / 3) - 1)));
    }
    if (axes.length === 1) [bounds[1], bounds[3]] = [0, 1];
    if (state.projection && (bounds[2] - bounds[0]) * (grid.extent[2] - grid.extent[0]) > 170 * grid.width) {
      // The kernel lies across the meridian opposite the raster's middle, and perhaps over a pole.
      [bounds[0], bounds[2]] = [0, grid.width];
      const pole = state.projection.forward(0, state.projection.inverse(x, y)[1] > 0 ? 90 : -90);
      if (Math.hypot(pole[0] - x, pole[1] - y) < 2 * this.radius) this.include([0, grid.locate(...pole)[1]]);
    }
    return (
      bounds[0] < grid.width + margin &&
      bounds[2] > -margin &&
      bounds[1] < grid.height + margin &&
      bounds[3] > -margin
    );
  }

  /** Cuts the bounds down to the raster. */
  crop(): void {
    const { bounds } = this;
    const { width, height } = this.problem.grid;
    for (let k = 0; k < 4; k++) bounds[k] = Math.max(0, Math.min(bounds[k], k % 2 ? height : width));
  }

  get cellCount(): number {
    return (this.bounds[2] - this.bounds[0] + 1) * (this.bounds[3] - this.bounds[1] + 1);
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

  /** The polygon formula, with each edge shared by two cells. A matrix is undone by a shear and a stretch. */
  private fromEdges(): void {
    const { corners, masses, columns, rows, bounds, path } = this;
    const { model, grid } = this.problem;
    const stretch = model.matrix ? model.bandwidth / Math.sqrt(model.matrix[0][0]) : 1;
    const shear = model.matrix ? model.matrix[0][1] / model.matrix[0][0] : 0;
    const massBeside = (from: number, to: number): number => {
      path.begin(0, 0, this.bandwidth, this.allowance);
      path.edge(corners, from, to);
      return this.share * path.finish();
    };
    masses.fill(0, 0, columns * rows);
    for (let r = 0, at = 0; r <= rows; r++) {
      for (let c = 0; c <= columns; c++, at += 2) {
        // Cells are cut to the bounds, as short chords follow meridians and parallels better.
        const [x, y] = grid.planar(
          Math.max(bounds[0], Math.min(this.left + c, bounds[2])),
          Math.max(bounds[1], Math.min(this.bottom + r, bounds[3])),
        );
        corners[at] = (x - this.x) * stretch;
        corners[at + 1] = (y - this.y - shear * (x - this.x)) / stretch;
        const cell = r * columns + c;
        const along = c > 0 ? massBeside(at - 2, at) : 0;
        const upward = r > 0 ? massBeside(at - 2 * (columns + 1), at) : 0;
        if (c > 0 && r < rows) masses[cell - 1] += along;
        if (c > 0 && r > 0) masses[cell - columns - 1] += upward - along;
        if (c < columns && r > 0) masses[cell - columns] -= upward;
      }
    }
    for (let cell = 0; cell < columns * rows; cell++) if (masses[cell] < 0) masses[cell] = 0;
  }
}

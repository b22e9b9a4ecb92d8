import { cached } from '../../support/cache.js';
import type { Pace } from '../../support/pace.js';
import type { Banded } from '../plan/banded.js';
import type { Lattice } from '../plan/lattice.js';
import { highestOrder, splineCoefficients, type SplineOrder } from '../plan/splines.js';
import type { Workspace } from './workspace.js';

/** Row-major arrays of one shape in a workspace, `size` numbers apart. */
export interface Planes {
  readonly address: number;
  readonly width: number;
  readonly height: number;
  readonly stride: number;
  readonly size: number;
  readonly count: number;
}

/** An odd number of cache lines, so that the rows of a column do not evict each other. */
const spreadOut = (length: number): number => (Math.ceil(length / 8) | 1) * 8;

export function allocatePlanes(workspace: Workspace, width: number, height: number, count = 1): Planes {
  const stride = spreadOut(width);
  const size = spreadOut(stride * height);
  return { address: workspace.allocate(size * count), width, height, stride, size, count };
}

export function zeroPlanes(workspace: Workspace, width: number, height: number, count = 1): Planes {
  const planes = allocatePlanes(workspace, width, height, count);
  workspace.view(planes.address, planes.size * count).fill(0);
  return planes;
}

export function selectLattice(workspace: Workspace, lattice: Lattice, planes: Planes): void {
  const { anchor, spacing, margin } = lattice;
  workspace.loops.setLattice(planes.address, planes.stride, planes.size, ...anchor, spacing, margin);
}

/** A stencil's polynomials, as `splineCoefficients` gives them, laid out as `splineTable` in wasm/ holds them. */
function tableOf(polynomials: readonly number[][]): Float64Array {
  const table = new Float64Array(2 * highestOrder ** 2);
  polynomials.forEach((coefficients, node) =>
    coefficients.forEach((coefficient, power) => {
      table[node * highestOrder + power] = table[(highestOrder + power) * highestOrder + node] = coefficient;
    }),
  );
  return table;
}

const tables = new Map<typeof splineCoefficients, Map<SplineOrder, Float64Array>>();

/** The loops take any stencil whose weights are polynomials and mirror each other, and by default B-splines. */
export function selectSpline(
  workspace: Workspace,
  order: SplineOrder,
  polynomials = splineCoefficients,
): void {
  const byOrder = cached(tables, polynomials, () => new Map<SplineOrder, Float64Array>());
  const table = cached(byOrder, order, () => tableOf(polynomials(order)));
  workspace.view(workspace.loops.splineTable.value, table.length).set(table);
}

/** Filters `from` along both axes, and adds the result to `to` from this column and row on. */
export function transfer(
  workspace: Workspace,
  from: Planes,
  x: Banded,
  y: Banded,
  to: Planes,
  column = 0,
  row = 0,
): void {
  const { top, loops } = workspace;
  const [alongX, alongY] = [x, y].map(({ firsts, weights, taps }) => {
    const matrix = [firsts.length, workspace.copyIntegers(firsts), workspace.copy(weights), taps] as const;
    return (input: Planes, plane: number, output: number, stride: number): void =>
      loops.bandedPass(
        input.address + 8 * plane * input.size,
        input.stride,
        input.width,
        output,
        stride,
        ...matrix,
      );
  });
  const between = zeroPlanes(workspace, y.firsts.length, from.width);
  for (let plane = 0; plane < from.count; plane++) {
    if (plane > 0) workspace.view(between.address, between.size).fill(0);
    const corner = to.address + 8 * (plane * to.size + row * to.stride + column);
    alongY(from, plane, between.address, between.stride);
    alongX(between, 0, corner, to.stride);
  }
  workspace.top = top;
}

/** Calls `visit` on each run, cut short where need be, and rests after about `between` points. */
export async function forEachRun(
  runs: readonly number[],
  between: number,
  pace: Pace,
  visit: (start: number, end: number) => void,
): Promise<void> {
  for (let k = 0, done = 0; k < runs.length; k += 2) {
    for (let start = runs[k]; start < runs[k + 1]; start += between) {
      const end = Math.min(runs[k + 1], start + between);
      visit(start, end);
      done += end - start;
      if (done < between) continue;
      done = 0;
      await pace.pause();
    }
  }
}

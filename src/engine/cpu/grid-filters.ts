// Takes B-spline masses to a grid's cells. The filters undo the splines' blur, divide by a box's edge weights and
// apply the Gaussian, all of which separate by axis.
import type { Ticks } from '../../geometry/targets.js';
import type { Window } from '../../geometry/window/window.js';
import { normalMass } from '../../support/special.js';
import { type Banded, densityMatrix } from '../plan/banded.js';
import { type Lattice, latticeTicks } from '../plan/lattice.js';
import type { SplineOrder } from '../plan/splines.js';
import { halfwayTo } from './halfway.js';
import { deblurringFilter, load, type Stored } from './mass-pyramid.js';
import { type Planes, transfer, zeroPlanes } from './planes.js';
import type { Workspace } from './workspace.js';

export interface GridFilter {
  readonly order: SplineOrder;
  readonly bandwidth: number;
  /** In standard deviations. */
  readonly reach: number;
  /** As in `halfwayTo`. */
  readonly aliasing: number;
  readonly window?: Window;
}

/** The matrix that first applies a symmetric `filter`, then multiplies by `factors`, then applies `matrix`. */
function afterFilter({ firsts, weights, taps }: Banded, factors: Float64Array, filter: Float64Array): Banded {
  const radius = filter.length >> 1;
  const wider = Math.min(factors.length, taps + 2 * radius);
  const starts = firsts.map((first) => Math.max(0, Math.min(factors.length - wider, first - radius)));
  const product = new Float64Array(firsts.length * wider);
  const row = new Float64Array(wider + 2 * radius);
  for (let o = 0; o < firsts.length; o++) {
    row.fill(0);
    for (let k = 0, at = firsts[o] - starts[o] + radius; k < taps; k++)
      row[at + k] = weights[o * taps + k] * factors[firsts[o] + k];
    convolve(row, filter, product.subarray(o * wider, (o + 1) * wider));
  }
  return { firsts: starts, weights: product, taps: wider };
}

function convolve(row: Float64Array, filter: Float64Array, into: Float64Array): void {
  const radius = filter.length >> 1;
  for (let k = 0; k < into.length; k++) {
    let total = filter[radius] * row[k + radius];
    for (let d = 0, last = k + 2 * radius; d < radius; d++) total += filter[d] * (row[k + d] + row[last - d]);
    into[k] = total;
  }
}

/** From the masses along one axis to `ticks`, which count from the lattice's anchor. */
function fromMasses(
  lattice: Lattice,
  axis: number,
  ticks: Ticks,
  deviation: number,
  filter: GridFilter,
): Banded {
  const { order, bandwidth, reach, window } = filter;
  const origin = lattice.anchor[axis];
  const nodes = latticeTicks(lattice, axis, origin);
  const inverses = new Float64Array(nodes.count).fill(1);
  for (let k = 0; window && k < nodes.count; k++) {
    const at = nodes.first + k * nodes.step;
    const [low, high] = [window.min[axis] - origin - at, window.max[axis] - origin - at];
    inverses[k] /= normalMass(low / bandwidth, high / bandwidth);
  }
  const matrix = densityMatrix(nodes, ticks, deviation, reach);
  return afterFilter(matrix, inverses, Float64Array.from(deblurringFilter(order)));
}

function filtered(workspace: Workspace, from: Planes, [x, y]: readonly Banded[]): Planes {
  const to = zeroPlanes(workspace, x.firsts.length, y.firsts.length);
  transfer(workspace, from, x, y, to);
  return to;
}

export function filterOnto(
  workspace: Workspace,
  masses: Stored,
  grid: Record<'x' | 'y', Ticks>,
  filter: GridFilter,
): Planes {
  const { lattice } = masses;
  const { bandwidth, reach, aliasing } = filter;
  const cells = [grid.x, grid.y].map((ticks, axis) => ({
    ...ticks,
    first: ticks.first - lattice.anchor[axis],
  }));
  const filterMasses = (onto: readonly Ticks[], deviation: number): Planes =>
    filtered(
      workspace,
      load(workspace, masses),
      onto.map((ticks, axis) => fromMasses(lattice, axis, ticks, deviation, filter)),
    );

  const halfway = halfwayTo(cells, bandwidth ** 2, reach, aliasing);
  if (!halfway) return filterMasses(cells, bandwidth);
  return filtered(workspace, filterMasses(halfway.ticks, bandwidth * Math.SQRT1_2), halfway.onward);
}

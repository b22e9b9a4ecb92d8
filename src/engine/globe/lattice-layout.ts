import { parallelScale, radians } from '../../geometry/geographic/degrees.js';
import { authalicRadius } from '../../geometry/geographic/ellipsoid.js';
import type { Globe } from '../../geometry/globe.js';
import type { SplineOrder } from '../plan/splines.js';

/** In deviations. A Gaussian has fallen to 2e-11 there, and so has its spectrum at this many radians a deviation. */
export const latticeReach = 7;
/** However wide the kernel, the nodes must follow the Earth's curve, as if the deviation were this share of its radius. */
const widestShare = 0.5;

/** Columns may lie this much further apart than rows do, rather than be doubled. */
const columnSlack = 1.1;

export interface Stencil {
  /** The nodes along each side. */
  readonly order: SplineOrder;
  /** From node to node, in deviations. */
  readonly spacing: number;
}

/** What the lattices of one sum share, so that their spectra can be added. */
export interface Frame extends Stencil {
  readonly globe: Globe;
  /** The longitude of column 0. */
  readonly west: number;
  /** The columns span this part of a turn, and then repeat. A window that leaves room needs no whole turn. */
  readonly repeats: number;
}

export interface Layout extends Frame {
  readonly deviation: number;
  /** A power of two. */
  readonly columns: number;
  readonly rows: number;
  /** The latitude of row 0, which may lie past the pole, and the degrees from row to row. */
  readonly south: number;
  readonly rise: number;
}

const degreesIn = (length: number, { unit }: Globe): number => length / authalicRadius(unit) / radians;

/** The frame for kernels up to the `widest` deviation. */
export function frameFor(globe: Globe, widest: number, { order, spacing }: Stencil): Frame {
  const [[west, south], [east, north]] = [globe.footprint.min, globe.footprint.max];
  const reach = degreesIn(latticeReach * widest, globe);
  const latitude = Math.max(-south, north);
  if (latitude + reach + degreesIn(order * spacing * widest, globe) >= 90)
    return { globe, order, spacing, west, repeats: 1 };
  const margin = Math.asin(Math.sin(reach * radians) / parallelScale(latitude)) / radians;
  const repeats = Math.max(1, Math.floor(360 / (east - west + 2 * margin)));
  return { globe, order, spacing, west: west - margin, repeats };
}

/** Nodes over the window and as far round it as kernels of this deviation reach. */
export function layoutFor(frame: Frame, deviation: number): Layout {
  const { globe, order, spacing, repeats } = frame;
  const resolved = 1 / Math.hypot(1 / deviation, 1 / (widestShare * authalicRadius(globe.unit)));
  const rise = degreesIn(spacing * resolved, globe);
  const reach = degreesIn(latticeReach * deviation, globe);
  const [low, high] = [
    Math.max(-90, globe.footprint.min[1] - reach),
    Math.min(90, globe.footprint.max[1] + reach),
  ];
  // Beyond the window, only the sums' tails depend on the columns.
  const widest = Math.min(Math.max(0, globe.footprint.min[1]), globe.footprint.max[1]);
  const longestParallel = ((360 / repeats) * parallelScale(widest)) / columnSlack;
  // Small parallels curve as much as large ones do.
  const widestColumn = (spacing * widestShare) / radians;
  return {
    ...frame,
    deviation,
    columns: 2 ** Math.ceil(Math.log2(Math.max(longestParallel / rise, 360 / repeats / widestColumn))),
    rows: Math.ceil((high - low) / rise) + order + 1,
    south: low - (order / 2) * rise,
    rise,
  };
}

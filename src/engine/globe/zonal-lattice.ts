import { parallelScale, radians } from '../../geometry/geographic/degrees.js';
import { authalicRadius } from '../../geometry/geographic/ellipsoid.js';
import type { Globe } from '../../geometry/globe.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import { lagrangeWeights } from './lagrange.js';

/** In deviations. A Gaussian has fallen to 2e-11 there, and so has its spectrum at this many radians a deviation. */
export const latticeReach = 7;
/** The nodes' spacing in deviations. With six nodes a side, a kernel is then right to 1e-4 of its peak. */
const spacing = 0.3;
/** However wide the kernel, the nodes must follow the Earth's curve, as if the deviation were this share of its radius. */
const widestShare = 0.5;

/** What the lattices of one sum share, so that their spectra can be added. */
export interface Frame {
  readonly globe: Globe;
  /** The nodes along each side of a stencil. It is even. */
  readonly order: number;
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

/** Some of the places in two columns of degrees. */
export interface Members {
  /** All of them where absent. */
  readonly indices?: Uint32Array;
  /** One for each member; 1 where absent. */
  readonly weights?: Float64Array;
}

const degreesIn = (length: number, { unit }: Globe): number => length / authalicRadius(unit) / radians;

/** The frame for kernels up to the `widest` deviation. */
export function frameFor(globe: Globe, widest: number, order: number): Frame {
  const [[west, south], [east, north]] = [globe.footprint.min, globe.footprint.max];
  const reach = degreesIn(latticeReach * widest, globe);
  const latitude = Math.max(-south, north);
  if (latitude + reach + degreesIn(order * spacing * widest, globe) >= 90)
    return { globe, order, west, repeats: 1 };
  const margin = Math.asin(Math.sin(reach * radians) / parallelScale(latitude)) / radians;
  const repeats = Math.max(1, Math.floor(360 / (east - west + 2 * margin)));
  return { globe, order, west: west - margin, repeats };
}

/** Nodes over the window and as far round it as kernels of this deviation reach. */
export function layoutFor(frame: Frame, deviation: number): Layout {
  const { globe, order, repeats } = frame;
  const resolved = 1 / Math.hypot(1 / deviation, 1 / (widestShare * authalicRadius(globe.unit)));
  const rise = degreesIn(spacing * resolved, globe);
  const reach = degreesIn(latticeReach * deviation, globe);
  const [low, high] = [
    Math.max(-90, globe.footprint.min[1] - reach),
    Math.min(90, globe.footprint.max[1] + reach),
  ];
  const longestParallel = (360 / repeats) * parallelScale(Math.min(Math.max(0, low), high));
  return {
    ...frame,
    deviation,
    columns: 2 ** Math.ceil(Math.log2(Math.max(longestParallel / rise, 360 / repeats / widestColumn(globe)))),
    rows: Math.ceil((high - low) / rise) + order + 1,
    south: low - (order / 2) * rise,
    rise,
  };
}

/** In degrees: small parallels curve as much as large ones do. */
const widestColumn = (globe: Globe): number =>
  degreesIn(spacing * widestShare * authalicRadius(globe.unit), globe);

/**
 * Numbers at evenly spaced longitudes and latitudes. A kernel is a smooth function of both, even over a pole, so
 * polynomials through the nearest nodes carry masses to the nodes and sums back from them.
 */
export class ZonalLattice {
  /** Row by row, from the south. */
  readonly values: Float64Array;
  private readonly across: Float64Array;
  private readonly up: Float64Array;
  private readonly weigh: (fraction: number, into: Float64Array) => void;
  /** The first column and row of the latest stencil. */
  private column = 0;
  private row = 0;

  constructor(readonly layout: Layout) {
    this.values = new Float64Array(layout.columns * layout.rows);
    this.across = new Float64Array(layout.order);
    this.up = new Float64Array(layout.order);
    this.weigh = lagrangeWeights(layout.order);
  }

  /** Adds the members' weights to the nodes about them. */
  spread(degrees: readonly Float64Array[], members: Members, pace: Pace): Promise<void> {
    return inChunks(members.indices?.length ?? degrees[0].length, chunkSizes.light / 4, pace, (from, to) =>
      this.spreadRange(degrees, members, from, to),
    );
  }

  /** Adds the value at each member, times its weight, to its entry of `into`. That is NaN beyond the lattice. */
  interpolate(
    degrees: readonly Float64Array[],
    members: Members,
    into: Float64Array,
    pace: Pace,
  ): Promise<void> {
    return inChunks(members.indices?.length ?? degrees[0].length, chunkSizes.light / 4, pace, (from, to) =>
      this.interpolateRange(degrees, members, into, from, to),
    );
  }

  /** Sets the stencil of a place, and says whether it is on the lattice. */
  private moveTo(longitude: number, latitude: number): boolean {
    const { order, west, repeats, columns, rows, south, rise } = this.layout;
    const turns = (longitude - west) * (1 / 360);
    const x = (turns - Math.floor(turns)) * repeats * columns;
    const y = (latitude - south) / rise;
    this.column = (x | 0) + 1 - (order >> 1);
    this.row = (y | 0) + 1 - (order >> 1);
    this.weigh(x - (x | 0), this.across);
    this.weigh(y - (y | 0), this.up);
    return x <= columns && this.row >= 0 && this.row + order <= rows;
  }

  private spreadRange(
    [longitudes, latitudes]: readonly Float64Array[],
    { indices, weights }: Members,
    from: number,
    to: number,
  ): void {
    const { values, across, up } = this;
    const { order, columns } = this.layout;
    for (let k = from; k < to; k++) {
      const j = indices ? indices[k] : k;
      const weight = weights ? weights[k] : 1;
      if (weight === 0 || !this.moveTo(longitudes[j], latitudes[j])) continue;
      for (let c = 0; c < order; c++) {
        const share = weight * across[c];
        let at = this.row * columns + ((this.column + c) & (columns - 1));
        for (let r = 0; r < order; r += 2, at += 2 * columns) {
          values[at] += share * up[r];
          values[at + columns] += share * up[r + 1];
        }
      }
    }
  }

  private interpolateRange(
    [longitudes, latitudes]: readonly Float64Array[],
    { indices, weights }: Members,
    into: Float64Array,
    from: number,
    to: number,
  ): void {
    const { values, across, up } = this;
    const { order, columns } = this.layout;
    for (let k = from; k < to; k++) {
      const j = indices ? indices[k] : k;
      let value = this.moveTo(longitudes[j], latitudes[j]) ? 0 : NaN;
      for (let c = 0; c < order && value === value; c++) {
        let inColumn = 0;
        let at = this.row * columns + ((this.column + c) & (columns - 1));
        for (let r = 0; r < order; r += 2, at += 2 * columns)
          inColumn += values[at] * up[r] + values[at + columns] * up[r + 1];
        value += across[c] * inColumn;
      }
      into[j] += weights ? weights[k] * value : value;
    }
  }
}

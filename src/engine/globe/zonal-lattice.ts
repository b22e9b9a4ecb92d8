import { parallelScale, radians } from '../../geometry/geographic/degrees.js';
import { authalicRadius } from '../../geometry/geographic/ellipsoid.js';
import type { Globe } from '../../geometry/globe.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import { fillLagrangeWeights } from './lagrange.js';

/** In deviations. A Gaussian has fallen to 2e-11 there, and so has its spectrum at this many radians a deviation. */
export const latticeReach = 7;
/** However wide the kernel, the nodes must follow the Earth's curve, as if the deviation were this share of its radius. */
const widestShare = 0.5;

export interface Stencil {
  /** The nodes along each side. It is even. */
  readonly order: number;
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

/** Some of the places in two columns of degrees. */
export interface Members {
  /** All of them where absent. */
  readonly indices?: Uint32Array;
  /** One for each member; 1 where absent. */
  readonly weights?: Float64Array;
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
  const longestParallel = (360 / repeats) * parallelScale(Math.min(Math.max(0, low), high));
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

/**
 * Numbers at evenly spaced longitudes and latitudes. A kernel is a smooth function of both, even over a pole, so
 * polynomials through the nearest nodes carry masses to the nodes and sums back from them.
 */
export class ZonalLattice {
  /** Row by row, from the south. */
  readonly values: Float64Array;
  private readonly across: Float64Array;
  private readonly up: Float64Array;
  /** The first column and row of the latest stencil. */
  private column = 0;
  private row = 0;

  constructor(readonly layout: Layout) {
    this.values = new Float64Array(layout.columns * layout.rows);
    this.across = new Float64Array(layout.order);
    this.up = new Float64Array(layout.order);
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
    fillLagrangeWeights(x - (x | 0), this.across);
    fillLagrangeWeights(y - (y | 0), this.up);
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
      // Two by two, which halves the reads of weights.
      for (let c = 0; c < order; c += 2) {
        const west = (this.column + c) & (columns - 1);
        const east = (west + 1) & (columns - 1);
        const toWest = weight * across[c];
        const toEast = weight * across[c + 1];
        for (let r = 0, at = this.row * columns; r < order; r += 2, at += 2 * columns) {
          const lower = up[r];
          const upper = up[r + 1];
          values[at + west] += toWest * lower;
          values[at + east] += toEast * lower;
          values[at + columns + west] += toWest * upper;
          values[at + columns + east] += toEast * upper;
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
      const isOnLattice = this.moveTo(longitudes[j], latitudes[j]);
      let value = isOnLattice ? 0 : NaN;
      for (let c = 0; isOnLattice && c < order; c += 2) {
        const west = (this.column + c) & (columns - 1);
        const east = (west + 1) & (columns - 1);
        let inWest = 0;
        let inEast = 0;
        for (let r = 0, at = this.row * columns; r < order; r += 2, at += 2 * columns) {
          const lower = up[r];
          const upper = up[r + 1];
          inWest += values[at + west] * lower + values[at + columns + west] * upper;
          inEast += values[at + east] * lower + values[at + columns + east] * upper;
        }
        value += across[c] * inWest + across[c + 1] * inEast;
      }
      into[j] += weights ? weights[k] * value : value;
    }
  }
}

import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import { blockLength, lagrangeWeights } from './lagrange.js';
import type { Layout } from './lattice-layout.js';

/** Some of the places in two columns of degrees. */
export interface Members {
  /** All of them where absent. */
  readonly indices?: Uint32Array;
  /** One for each member; 1 where absent. */
  readonly weights?: Float64Array;
}

type Degrees = readonly Float64Array[];

const mostNodes = 8;
/** The stencils of one block of places: the first column, the first row or −1 off the lattice, and the weights. */
const [firstColumns, firstRows] = [0, 1].map(() => new Int32Array(blockLength));
const [eastwards, northwards] = [0, 1].map(() => new Float64Array(blockLength));
const [acrossBlock, upBlock] = [0, 1].map(() => new Float64Array(mostNodes * blockLength));

function findStencils(
  layout: Layout,
  degrees: Degrees,
  { indices }: Members,
  from: number,
  count: number,
): void {
  const { order, west, repeats, columns, rows, south, rise } = layout;
  const [longitudes, latitudes] = degrees;
  const [before, perTurn, perDegree] = [(order >> 1) - 1, repeats * columns, 1 / rise];
  for (let k = 0; k < count; k++) {
    const j = indices ? indices[from + k] : from + k;
    const turns = (longitudes[j] - west) * (1 / 360);
    const x = (turns - Math.floor(turns)) * perTurn;
    const y = (latitudes[j] - south) * perDegree;
    const row = (y | 0) - before;
    firstColumns[k] = (x | 0) - before;
    firstRows[k] = x <= columns && row >= 0 && row + order <= rows ? row : -1;
    eastwards[k] = x - (x | 0);
    northwards[k] = y - (y | 0);
  }
  lagrangeWeights[order](eastwards, count, acrossBlock);
  lagrangeWeights[order](northwards, count, upBlock);
}

// Both loops go two columns by two rows at a time, which halves the reads of weights.
function spreadBlock(
  { values, layout }: ZonalLattice,
  { weights }: Members,
  from: number,
  count: number,
): void {
  const [order, columns, across, up] = [layout.order | 0, layout.columns | 0, acrossBlock, upBlock];
  for (let k = 0, start = 0; k < count; k++, start += order) {
    const weight = weights ? weights[from + k] : 1;
    if (weight === 0 || firstRows[k] < 0) continue;
    for (let c = 0; c < order; c += 2) {
      const west = (firstColumns[k] + c) & (columns - 1);
      const east = (west + 1) & (columns - 1);
      const toWest = weight * across[start + c];
      const toEast = weight * across[start + c + 1];
      for (let r = start, at = firstRows[k] * columns; r < start + order; r += 2, at += 2 * columns) {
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

function interpolateBlock(
  { values, layout }: ZonalLattice,
  { indices, weights }: Members,
  from: number,
  count: number,
  into: Float64Array,
): void {
  const [order, columns, across, up] = [layout.order | 0, layout.columns | 0, acrossBlock, upBlock];
  for (let k = 0, start = 0; k < count; k++, start += order) {
    let value = firstRows[k] < 0 ? NaN : 0;
    for (let c = 0; firstRows[k] >= 0 && c < order; c += 2) {
      const west = (firstColumns[k] + c) & (columns - 1);
      const east = (west + 1) & (columns - 1);
      let inWest = 0;
      let inEast = 0;
      for (let r = start, at = firstRows[k] * columns; r < start + order; r += 2, at += 2 * columns) {
        const lower = up[r];
        const upper = up[r + 1];
        inWest += values[at + west] * lower + values[at + columns + west] * upper;
        inEast += values[at + east] * lower + values[at + columns + east] * upper;
      }
      value += across[start + c] * inWest + across[start + c + 1] * inEast;
    }
    into[indices ? indices[from + k] : from + k] += weights ? weights[from + k] * value : value;
  }
}

/**
 * Numbers at evenly spaced longitudes and latitudes. A kernel is a smooth function of both, even over a pole, so
 * polynomials through the nearest nodes carry masses to the nodes and sums back from them.
 */
export class ZonalLattice {
  /** Row by row, from the south. */
  readonly values: Float64Array;

  constructor(readonly layout: Layout) {
    this.values = new Float64Array(layout.columns * layout.rows);
  }

  /** Adds the members' weights to the nodes about them. */
  spread(degrees: Degrees, members: Members, pace: Pace): Promise<void> {
    return this.inBlocks(degrees, members, pace, (from, count) => spreadBlock(this, members, from, count));
  }

  /** Adds the value at each member, times its weight, to its entry of `into`. That is NaN beyond the lattice. */
  interpolate(degrees: Degrees, members: Members, into: Float64Array, pace: Pace): Promise<void> {
    return this.inBlocks(degrees, members, pace, (from, count) =>
      interpolateBlock(this, members, from, count, into),
    );
  }

  private inBlocks(
    degrees: Degrees,
    members: Members,
    pace: Pace,
    work: (from: number, count: number) => void,
  ): Promise<void> {
    return inChunks(
      members.indices?.length ?? degrees[0].length,
      chunkSizes.light / 4,
      pace,
      (start, end) => {
        for (let from = start; from < end; from += blockLength) {
          const count = Math.min(blockLength, end - from);
          findStencils(this.layout, degrees, members, from, count);
          work(from, count);
        }
      },
    );
  }
}

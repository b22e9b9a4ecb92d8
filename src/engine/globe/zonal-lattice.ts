import { chunkSizes, eachPaced, inChunks, type Pace } from '../../support/pace.js';
import { type Planes, selectSpline, zeroPlanes } from '../cpu/planes.js';
import { Workspace } from '../cpu/workspace.js';
import { lagrangeCoefficients } from './lagrange.js';
import type { Layout } from './lattice-layout.js';

/** Some of the places in two columns of degrees. */
export interface Members {
  /** All of them where absent. */
  readonly indices?: Uint32Array;
  /** One for each member; 1 where absent. */
  readonly weights?: Float64Array;
}

type Degrees = readonly Float64Array[];

/** Three columns of this many places stay in the processor's cache. */
const chunk = 4096;

/** Writes some members' columns, then their rows, then 1 for each whose stencil is on the lattice and 0 for the rest. */
function place(
  { order, west, repeats, columns, rows, south, rise }: Layout,
  [longitudes, latitudes]: Degrees,
  indices: Uint32Array | undefined,
  from: number,
  count: number,
  into: Float64Array,
): void {
  const [lowest, highest, perTurn, perDegree] = [
    order / 2 - 1,
    rows - order / 2,
    repeats * columns,
    1 / rise,
  ];
  for (let k = 0; k < count; k++) {
    const j = indices ? indices[from + k] : from + k;
    const turns = (longitudes[j] - west) * (1 / 360);
    const x = (turns - Math.floor(turns)) * perTurn;
    const y = (latitudes[j] - south) * perDegree;
    const isOn = x <= columns && y >= lowest && y < highest;
    into[k] = isOn ? x : 0;
    into[chunk + k] = isOn ? y : lowest;
    into[2 * chunk + k] = +isOn;
  }
}

function weigh(placed: Float64Array, weights: Float64Array, from: number, count: number): void {
  for (let k = 0; k < count; k++) placed[2 * chunk + k] *= weights[from + k];
}

function addFound(
  placed: Float64Array,
  { indices, weights }: Members,
  from: number,
  count: number,
  into: Float64Array,
): void {
  for (let k = 0; k < count; k++) {
    const value = placed[2 * chunk + k] > 0 ? placed[3 * chunk + k] : NaN;
    into[indices ? indices[from + k] : from + k] += weights ? weights[from + k] * value : value;
  }
}

/** The lattice as the vector loops take it: each row goes on past both its ends, for half a stencil. */
interface Unwrapped {
  readonly workspace: Workspace;
  readonly nodes: Float64Array;
  readonly planes: Planes;
  /** What `place` writes, and then the values found. */
  readonly placed: Float64Array;
}

function foldRow(
  { order, columns }: Layout,
  nodes: Float64Array,
  from: number,
  into: Float64Array,
  at: number,
): void {
  for (let k = 0; k <= columns + order; k++)
    into[at + ((k - (order >> 1)) & (columns - 1))] += nodes[from + k];
}

function unfoldRow(
  { order, columns }: Layout,
  values: Float64Array,
  from: number,
  into: Float64Array,
  at: number,
): void {
  for (let k = 0; k <= columns + order; k++)
    into[at + k] = values[from + ((k - (order >> 1)) & (columns - 1))];
}

async function unwrapped({ order, columns, rows }: Layout): Promise<Unwrapped> {
  const workspace = await Workspace.acquire();
  const planes = zeroPlanes(workspace, columns + order + 1, rows);
  const start = workspace.allocate(4 * chunk);
  const [x, y, weights, found] = [0, 1, 2, 3].map((column) => start + 8 * column * chunk);
  const { loops } = workspace;
  loops.setSources(x, y, 0, weights, 0, 0, 0);
  loops.setTargets(x, y, 0, found, 0, 0);
  loops.setLattice(planes.address + 8 * (order / 2), planes.stride, planes.size, 0, 0, 1, 0);
  selectSpline(workspace, order, lagrangeCoefficients);
  return {
    workspace,
    planes,
    nodes: workspace.view(planes.address, planes.size),
    placed: workspace.view(start, 4 * chunk),
  };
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
  async spread(degrees: Degrees, members: Members, pace: Pace): Promise<void> {
    const { layout, values } = this;
    const { workspace, planes, nodes, placed } = await unwrapped(layout);
    await this.inPlaces(degrees, members, placed, pace, (from, count) => {
      if (members.weights) weigh(placed, members.weights, from, count);
      workspace.loops.spreadSplines(layout.order, 0, count);
    });
    await this.inRows(pace, (row) =>
      foldRow(layout, nodes, row * planes.stride, values, row * layout.columns),
    );
    workspace.release();
  }

  /** Adds the value at each member, times its weight, to its entry of `into`. That is NaN beyond the lattice. */
  async interpolate(degrees: Degrees, members: Members, into: Float64Array, pace: Pace): Promise<void> {
    const { layout, values } = this;
    const { workspace, planes, nodes, placed } = await unwrapped(layout);
    await this.inRows(pace, (row) =>
      unfoldRow(layout, values, row * layout.columns, nodes, row * planes.stride),
    );
    await this.inPlaces(degrees, members, placed, pace, (from, count) => {
      placed.fill(0, 3 * chunk);
      workspace.loops.gatherSplines(layout.order, 0, count);
      addFound(placed, members, from, count, into);
    });
    workspace.release();
  }

  private inRows(pace: Pace, work: (row: number) => void): Promise<void> {
    return eachPaced(this.layout.rows, Math.ceil(chunkSizes.light / this.layout.columns), pace, work);
  }

  private inPlaces(
    degrees: Degrees,
    { indices }: Members,
    placed: Float64Array,
    pace: Pace,
    work: (from: number, count: number) => void,
  ): Promise<void> {
    return inChunks(indices?.length ?? degrees[0].length, chunk, pace, (from, to) => {
      place(this.layout, degrees, indices, from, to - from, placed);
      work(from, to - from);
    });
  }
}

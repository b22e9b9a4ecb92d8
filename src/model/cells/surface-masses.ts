import type { Workspace } from '../../engine/cpu/workspace.js';
import type { Ticks } from '../../geometry/targets.js';
import { furthestMove } from '../../raster/territories.js';
import { indexBelow } from '../../support/arrays.js';
import { chunkSizes, eachPaced, type Pace } from '../../support/pace.js';
import type { Canvas } from './canvas.js';
import { addSurfacePieces } from './surface-pieces.js';
import { inBlocks, inSteps, type Surface } from './surface.js';

/** The integrals of the splines along one axis over each of `count` cells from `first` on. */
interface Integrals {
  readonly first: number;
  readonly count: number;
  /** Cell k takes the nodes from `nodes[k]` on, with the weights from `starts[k]` up to `starts[k + 1]`. */
  readonly nodes: Int32Array;
  readonly starts: Int32Array;
  readonly weights: Float64Array;
}

function integralsOver(surface: Surface, axis: number, lines: Float64Array, turn: number): Integrals {
  const { spline, box } = surface;
  const ticks: Ticks = axis ? surface.y : surface.x;
  const [low, high] = [box[axis], box[axis + 2]];
  const first = Math.max(furthestMove, indexBelow(lines, low + turn));
  const count = Math.max(
    0,
    Math.min(lines.length - 1 - furthestMove, indexBelow(lines, high + turn) + 1) - first,
  );
  const [nodes, starts] = [new Int32Array(count), new Int32Array(count + 1)];
  const weights = new Float64Array(count * spline.order + ticks.count);
  const positionOf = (line: number): number =>
    inSteps(ticks, Math.min(high, Math.max(low, lines[line] - turn)));
  for (let k = 0; k < count; k++) {
    const from = positionOf(first + k);
    nodes[k] = spline.firstAt(from);
    starts[k + 1] = starts[k] + spline.integrate(from, positionOf(first + k + 1), weights, starts[k]);
  }
  return { first: first - furthestMove, count, nodes, starts, weights };
}

/** Adds to `into` the integrals over the columns of one row of nodes, whose node 0 is at `from`. */
function addAlongRow(
  values: Float64Array,
  from: number,
  across: Integrals,
  into: Float64Array,
  at: number,
): void {
  const { count, nodes, starts, weights } = across;
  for (let c = 0; c < count; c++) {
    let k = starts[c];
    let node = from + nodes[c];
    // Every cell has at least four.
    let total =
      weights[k] * values[node] +
      weights[k + 1] * values[node + 1] +
      (weights[k + 2] * values[node + 2] + weights[k + 3] * values[node + 3]);
    for (k += 4, node += 4; k < starts[c + 1]; k++, node++) total += weights[k] * values[node];
    into[at + c] += total;
  }
}

const nodesEnd = ({ count, nodes, starts }: Integrals): number =>
  nodes[count - 1] + starts[count] - starts[count - 1];

function addRow(values: Float64Array, into: Float64Array, at: number, count: number): void {
  for (let c = 0; c < count; c++) into[at + c] += values[c];
}

async function addCellMasses(
  pace: Pace,
  workspace: Workspace,
  surface: Surface,
  { width, columns, rows, masses }: Canvas,
  turn: number,
): Promise<void> {
  const [across, up] = [integralsOver(surface, 0, columns, turn), integralsOver(surface, 1, rows, 0)];
  if (across.count === 0 || up.count === 0) return;
  const stride = surface.x.count;
  const [left, bottom] = [across.nodes[0], up.nodes[0]];
  const [nodeColumns, nodeRows] = [nodesEnd(across) - left, nodesEnd(up) - bottom];
  const chunk = Math.ceil(chunkSizes.light / Math.max(across.count, nodeColumns));
  // The pass along rows is the slower, so it goes where the rows are fewer.
  const alongRowsFirst = nodeRows < up.count;
  const length = inBlocks(alongRowsFirst ? across.count : nodeColumns);
  const { top, loops } = workspace;
  const taps = workspace.copy(up.weights);
  const [given, row] = [workspace.allocate(nodeRows * length), workspace.allocate(length)];
  const [values, sums] = [workspace.view(given, nodeRows * length), workspace.view(row, length)];
  if (alongRowsFirst) values.fill(0);
  await eachPaced(nodeRows, chunk, pace, (r) => {
    const from = (bottom + r) * stride;
    if (alongRowsFirst) addAlongRow(surface.masses, from, across, values, r * length);
    else values.set(surface.masses.subarray(from + left, from + left + length), r * length);
  });
  await eachPaced(up.count, chunk, pace, (r) => {
    const [start, size] = [up.starts[r], up.starts[r + 1] - up.starts[r]];
    loops.weighRows(given + 8 * (up.nodes[r] - bottom) * length, length, taps + 8 * start, size, row, length);
    const at = (up.first + r) * width + across.first;
    if (alongRowsFirst) addRow(sums, masses, at, across.count);
    else addAlongRow(sums, -left, across, masses, at);
  });
  workspace.top = top;
}

/** Adds a surface's masses to the slots of cells and pieces. The raster names its longitudes `turn` degrees higher. */
export async function addSurfaceMasses(
  pace: Pace,
  workspace: Workspace,
  surface: Surface,
  canvas: Canvas,
  turn: number,
): Promise<void> {
  await addCellMasses(pace, workspace, surface, canvas, turn);
  await addSurfacePieces(pace, surface, canvas, turn);
}

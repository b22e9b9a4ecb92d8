import { cached } from '../../support/cache.js';
import { invalidWindow, LambdahatError } from '../../support/errors.js';
import { BoundaryTree } from './boundary-tree.js';
import { openRing, polygonWindow, type Rings, roundingOf } from './window.js';

export type Position = readonly [number, number];

/** Rings that meet only at vertices which they share exactly. */
export interface JoinedRings {
  readonly tree: BoundaryTree;
  /** 1 at each vertex of the tree where another part of the boundary meets it. */
  readonly junctions: Uint8Array;
  /** The places where two edges passed through each other. */
  readonly crossings: readonly Position[];
}

/** What one pass over the edges finds to change. */
interface Contacts {
  readonly junctions: Uint8Array;
  /** New vertices, by edge. */
  readonly splits: Map<number, Position[]>;
  /** Vertices that move onto a twin within rounding of them. */
  readonly moves: Map<number, number>;
}

/** Passes before the reach starts to grow, and before a boundary is given up as tangled. */
const [patientPasses, mostPasses] = [3, 12];

export function placeText(place: Position): string {
  return `(${place.map((each) => Number(each.toPrecision(12))).join(', ')})`;
}

export function tangled(place: Position): LambdahatError {
  const message = `The window's edges are too tangled near ${placeText(place)}. Merge its polygons in a GIS first.`;
  return invalidWindow(message);
}

/** Where two edges that do not touch pass through each other, if they do. */
function crossingOf(tree: BoundaryTree, i: number, j: number): Position | undefined {
  const { x, y } = tree;
  const before = tree.side(j, x[i], y[i]);
  const after = tree.side(j, x[i + 1], y[i + 1]);
  if (before > 0 === after > 0 || tree.side(i, x[j], y[j]) > 0 === tree.side(i, x[j + 1], y[j + 1]) > 0)
    return;
  const along = before / (before - after);
  // A level or upright edge stays exactly so.
  const [px, py] = [x, y].map((u) => (u[j] === u[j + 1] ? u[j] : u[i] + along * (u[i + 1] - u[i])));
  return [px, py];
}

function findContacts(tree: BoundaryTree, onCrossing: (place: Position) => void): Contacts {
  const { x, y, first, reach } = tree;
  const contacts: Contacts = { junctions: new Uint8Array(x.length), splits: new Map(), moves: new Map() };
  const { junctions, splits, moves } = contacts;
  const own = (vertex: number): number => (tree.isEdge(vertex) ? vertex : first[vertex]);
  const split = (edge: number, place: Position): number => cached(splits, edge, () => []).push(place);
  const precedes = (a: number, b: number): boolean => x[a] < x[b] || (x[a] === x[b] && y[a] < y[b]);
  const isTwin = (a: number, b: number): boolean =>
    Math.abs(x[a] - x[b]) <= 2 * reach && Math.abs(y[a] - y[b]) <= 2 * reach;

  /** Whether a vertex lies on an edge. Each vertex starts some edge, and is recorded only in that role. */
  const meets = (edge: number, vertex: number, record: boolean): boolean => {
    if (vertex === edge || vertex === own(edge + 1)) return true;
    if (!tree.touches(edge, x[vertex], y[vertex])) return false;
    if (!record) return true;
    const twin = isTwin(vertex, edge) ? edge : isTwin(vertex, edge + 1) ? own(edge + 1) : -1;
    if (twin < 0) split(edge, [x[vertex], y[vertex]]);
    else if (precedes(twin, moves.get(vertex) ?? vertex)) moves.set(vertex, twin);
    else if (precedes(vertex, moves.get(twin) ?? twin)) moves.set(twin, vertex);
    else junctions[vertex] = junctions[twin] = 1;
    return true;
  };
  const apart = (axis: Float64Array, i: number, j: number): boolean =>
    Math.min(axis[i], axis[i + 1]) - reach > Math.max(axis[j], axis[j + 1]) ||
    Math.min(axis[j], axis[j + 1]) - reach > Math.max(axis[i], axis[i + 1]);

  tree.forEachPair((i, j) => {
    if (apart(x, i, j) || apart(y, i, j)) return;
    const starts = +meets(i, j, true) + +meets(j, i, true);
    if (starts > 0 || meets(i, own(j + 1), false) || meets(j, own(i + 1), false)) return;
    const place = crossingOf(tree, i, j);
    if (!place) return;
    split(i, place);
    split(j, place);
    onCrossing(place);
  });
  return contacts;
}

function applyContacts(tree: BoundaryTree, { splits, moves }: Contacts): Float64Array[] {
  const { x, y, first } = tree;
  const rings: number[][] = [];
  for (let i = 0; i < x.length; i++) {
    if (!tree.isEdge(i)) continue;
    if (first[i] === i) rings.push([]);
    const ring = rings[rings.length - 1];
    let vertex = i;
    while (moves.has(vertex)) vertex = moves.get(vertex)!;
    ring.push(x[vertex], y[vertex]);
    const along = ([px, py]: Position): number =>
      (px - x[i]) * (x[i + 1] - x[i]) + (py - y[i]) * (y[i + 1] - y[i]);
    for (const place of splits.get(i)?.sort((a, b) => along(a) - along(b)) ?? []) ring.push(...place);
  }
  return rings.map(openRing).filter((ring) => ring.length >= 6);
}

/**
 * Puts a vertex wherever edges cross or touch, and merges vertices that differ by rounding alone. That moves
 * edges by as much, which can make new contacts, so it is repeated until none is left.
 */
export function joinRings(given: Rings, mostCrossings = 500_000, tooMany = tangled): JoinedRings {
  const crossings: Position[] = [];
  let rings = given;
  let reach = 2 * roundingOf(polygonWindow(rings));
  for (let pass = 1; ; pass++) {
    const tree = new BoundaryTree(rings, reach);
    const contacts = findContacts(tree, (place) => {
      if (crossings.push(place) > mostCrossings) throw tooMany(crossings[0]);
    });
    const [changed] = [...contacts.splits.keys(), ...contacts.moves.keys()];
    if (changed === undefined) return { tree, junctions: contacts.junctions, crossings };
    if (pass === mostPasses) throw tangled([tree.x[changed], tree.y[changed]]);
    rings = applyContacts(tree, contacts);
    // A knot of vertices just beyond each other's reach can go on splitting; a longer reach makes it one.
    if (pass >= patientPasses) reach *= 4;
  }
}

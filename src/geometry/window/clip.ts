import { cached, cacheSlot } from '../../support/cache.js';
import { clipRing, cropRing, type Ring, ringBounds, splitRing } from './clip-ring.js';
import { areaOf, boxWindow, type BoxWindow, ringsOf, signedArea, type Window } from './window.js';

/**
 * The part of a window within a rectangle. Pieces are halved on demand, so they get small only where asked.
 * Clipping needs closed rings in disjoint boxes, which the boundary tree's open, overlapping runs cannot give.
 */
interface Piece {
  /** [xmin, ymin, xmax, ymax] */
  readonly box: readonly number[];
  readonly rings: readonly Ring[];
  readonly vertices: number;
  readonly area: number;
  /** No boundary passes through the box: it is all inside the window, or all outside. */
  readonly plain: boolean;
  halves?: { readonly axis: number; readonly at: number; readonly pieces: readonly Piece[] };
}

/** A piece this simple is quicker to clip than to halve. */
const fewVertices = 24;
/** A cover stops growing here, however badly the window fills it. */
const [mostTiles, mostHalvings] = [65_536, 200];
const roots = cacheSlot<Window, Piece>();
const covers = cacheSlot<Window, readonly BoxWindow[]>();

const boxArea = (box: readonly number[]): number => (box[2] - box[0]) * (box[3] - box[1]);
const longerSide = (box: readonly number[]): number => Math.max(box[2] - box[0], box[3] - box[1]);

function followsSides(ring: Ring, box: readonly number[]): boolean {
  for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
    if (!box.some((side, s) => ring[from + (s % 2)] === side && ring[to + (s % 2)] === side)) return false;
  }
  return true;
}

function pieceOf(box: readonly number[], given: readonly Ring[]): Piece {
  const rings = given.filter((ring) => ring.length >= 6);
  const area = areaOf(rings);
  if (rings.every((ring) => followsSides(ring, box))) {
    return { box, rings: [], vertices: 0, area: area > boxArea(box) / 2 ? boxArea(box) : 0, plain: true };
  }
  return { box, rings, vertices: rings.reduce((sum, ring) => sum + ring.length / 2, 0), area, plain: false };
}

function rootOf(window: Window): Piece {
  return cached(roots, window, () => pieceOf([...window.min, ...window.max], ringsOf(window)));
}

/** Undefined for a piece that is plain, or too small for float64 to halve. */
function halvesOf(piece: Piece): Piece['halves'] {
  if (piece.halves || piece.plain) return piece.halves;
  const { box, rings } = piece;
  const axis = box[2] - box[0] >= box[3] - box[1] ? 0 : 1;
  const at = (box[axis] + box[axis + 2]) / 2;
  if (!(at > box[axis] && at < box[axis + 2])) return undefined;
  const parts = rings.map((ring) => splitRing(ring, axis, at));
  const pieces = [axis + 2, axis].map((moved, half) =>
    pieceOf(
      box.map((side, s) => (s === moved ? at : side)),
      parts.map((part) => part[half]),
    ),
  );
  return (piece.halves = { axis, at, pieces });
}

function clippedArea(piece: Piece, convex: Ring, x: number, y: number): number {
  let rings: Ring[] = piece.rings.map((ring) => Array.from(ring, (value, i) => value - (i % 2 ? y : x)));
  const shortest = 1e-10 * longerSide(ringBounds(convex));
  for (let from = convex.length - 2, to = 0; to < convex.length; from = to, to += 2) {
    const a = convex[to + 1] - convex[from + 1];
    const b = convex[from] - convex[to];
    // An edge that short has no direction to speak of.
    if (Math.abs(a) + Math.abs(b) <= shortest) continue;
    rings = rings.map((ring) => clipRing(ring, a, b, a * convex[to] + b * convex[to + 1]));
  }
  return areaOf(rings);
}

/** `convex` lies within the piece's box, and is relative to (x, y). */
function areaInPiece(piece: Piece, convex: Ring, x: number, y: number): number {
  if (convex.length < 6) return 0;
  const bounds = ringBounds(convex);
  const area = signedArea(convex);
  if (!(area > 0)) return 0;
  while (!piece.plain) {
    const cheap = piece.vertices <= fewVertices && 4 * longerSide(bounds) >= longerSide(piece.box);
    const halves = cheap || 4 * area >= boxArea(piece.box) ? undefined : halvesOf(piece);
    if (!halves) return Math.min(area, Math.max(0, clippedArea(piece, convex, x, y)));
    const { axis, pieces } = halves;
    const at = halves.at - (axis ? y : x);
    if (bounds[axis] < at && bounds[axis + 2] > at) {
      const [low, high] = splitRing(convex, axis, at);
      return areaInPiece(pieces[0], low, x, y) + areaInPiece(pieces[1], high, x, y);
    }
    piece = pieces[bounds[axis] < at ? 0 : 1];
  }
  return piece.area > 0 ? area : 0;
}

/**
 * The area of a two-dimensional window within an anticlockwise convex ring, in a time that depends on the
 * boundary nearby and not on the whole of it. The ring is relative to (x, y): give a small ring relative to
 * a place near it, and it keeps its digits however far that is from the origin.
 */
export function areaInConvex(window: Window, convex: Ring, x = 0, y = 0): number {
  const root = rootOf(window);
  const { box } = root;
  return areaInPiece(root, cropRing(convex, [box[0] - x, box[1] - y, box[2] - x, box[3] - y]), x, y);
}

/** The area of a two-dimensional window within a rectangle. */
export function areaInRectangle(
  window: Window,
  xmin: number,
  ymin: number,
  xmax: number,
  ymax: number,
): number {
  const width = xmax - xmin;
  const height = ymax - ymin;
  return areaInConvex(window, [0, 0, width, 0, width, height, 0, height], xmin, ymin);
}

/** Disjoint boxes that cover a window of any dimension, and that it fills well even if it is thin or scattered. */
export function coverOf(window: Window): readonly BoxWindow[] {
  if (window.kind === 'box') return [window];
  return cached(covers, window, () => {
    let pieces = [rootOf(window)];
    for (let depth = 0; depth < mostHalvings && pieces.length < mostTiles; depth++) {
      if (pieces.reduce((sum, { box }) => sum + boxArea(box), 0) <= 4 * window.size) break;
      pieces = pieces
        .flatMap((piece) =>
          4 * piece.area >= boxArea(piece.box) ? piece : (halvesOf(piece)?.pieces ?? piece),
        )
        .filter(({ plain, area }) => !plain || area > 0);
    }
    return pieces.map(({ box }) => boxWindow(box.slice(0, 2), box.slice(2)));
  });
}

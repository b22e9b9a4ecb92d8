// By Green's theorem a piece's mass is ∮ F dy, with F the integral along x from the piece's left side.
import type { Piece } from '../../raster/territories.js';
import { cached, cacheSlot } from '../../support/cache.js';

/** The edges that count, in the raster's coordinates. Piece k has its left side at `starts[k]`, and then x₀, y₀, x₁, y₁ for each. */
export interface Outlines {
  readonly numbers: Float64Array;
  readonly starts: Int32Array;
}

const outlines = cacheSlot<readonly Piece[], Outlines>();

function findOutlines(pieces: readonly Piece[]): Outlines {
  let [room, at] = [pieces.length, 0];
  for (const { rings } of pieces) for (const ring of rings) room += 2 * ring.length;
  const [numbers, starts] = [new Float64Array(room), new Int32Array(pieces.length + 1)];
  pieces.forEach(({ rings, bounds, shift }, k) => {
    numbers[at++] = bounds[0] + shift;
    for (const ring of rings) {
      for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
        if (ring[from + 1] === ring[to + 1] || Math.max(ring[from], ring[to]) === bounds[0]) continue;
        numbers[at++] = ring[from] + shift;
        numbers[at++] = ring[from + 1];
        numbers[at++] = ring[to] + shift;
        numbers[at++] = ring[to + 1];
      }
    }
    starts[k + 1] = at;
  });
  return { numbers, starts };
}

export const outlinesOf = (pieces: readonly Piece[]): Outlines =>
  cached(outlines, pieces, () => findOutlines(pieces));

export const clamp = (value: number, low: number, high: number): number =>
  value < low ? low : value > high ? high : value;

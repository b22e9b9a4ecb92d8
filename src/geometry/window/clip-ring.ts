/** A closed ring as x₀, y₀, x₁, y₁, …, without its first vertex repeated. */
export type Ring = ArrayLike<number>;

/**
 * The part of a ring where a·x + b·y ≤ c, by Sutherland and Hodgman's method. A ring that is not convex
 * may come out with edges that run to and fro along the line; they enclose no area.
 */
export function clipRing(ring: Ring, a: number, b: number, c: number): number[] {
  const kept: number[] = [];
  let x0 = ring[ring.length - 2];
  let y0 = ring[ring.length - 1];
  let past0 = a * x0 + b * y0 - c;
  for (let i = 0; i < ring.length; i += 2) {
    const x1 = ring[i];
    const y1 = ring[i + 1];
    const past1 = a * x1 + b * y1 - c;
    if ((past0 < 0 && past1 > 0) || (past0 > 0 && past1 < 0)) {
      // From the nearer end, so that a far vertex costs no digits. A cut along an axis is placed exactly.
      const fromStart = Math.abs(past0) < Math.abs(past1);
      const share = (fromStart ? past0 : past1) / (past0 - past1);
      kept.push(
        b === 0 ? c / a : (fromStart ? x0 : x1) + share * (x1 - x0),
        a === 0 ? c / b : (fromStart ? y0 : y1) + share * (y1 - y0),
      );
    }
    if (past1 <= 0) kept.push(x1, y1);
    x0 = x1;
    y0 = y1;
    past0 = past1;
  }
  return kept;
}

/** The parts of a ring below and above the line where coordinate `axis` equals `at`. */
export function splitRing(ring: Ring, axis: number, at: number): [number[], number[]] {
  return [clipRing(ring, 1 - axis, axis, at), clipRing(ring, axis - 1, -axis, -at)];
}

/** [xmin, ymin, xmax, ymax] */
export function ringBounds(ring: Ring): number[] {
  let left = Infinity;
  let bottom = Infinity;
  let right = -Infinity;
  let top = -Infinity;
  for (let i = 0; i < ring.length; i += 2) {
    if (ring[i] < left) left = ring[i];
    if (ring[i] > right) right = ring[i];
    if (ring[i + 1] < bottom) bottom = ring[i + 1];
    if (ring[i + 1] > top) top = ring[i + 1];
  }
  return [left, bottom, right, top];
}

/** The part of a ring within the rectangle [xmin, ymin, xmax, ymax]. */
export function cropRing(ring: Ring, box: readonly number[]): Ring {
  const [left, bottom, right, top] = ringBounds(ring);
  if (left < box[0]) ring = clipRing(ring, -1, 0, -box[0]);
  if (bottom < box[1]) ring = clipRing(ring, 0, -1, -box[1]);
  if (right > box[2]) ring = clipRing(ring, 1, 0, box[2]);
  if (top > box[3]) ring = clipRing(ring, 0, 1, box[3]);
  return ring;
}

/** The centre of mass of a convex ring, or its first vertex where it has no area. */
export function ringCentroid(ring: Ring): [number, number] {
  let [x, y, total] = [0, 0, 0];
  for (let i = 2; i + 3 < ring.length; i += 2) {
    const [ax, ay] = [ring[i] - ring[0], ring[i + 1] - ring[1]];
    const [bx, by] = [ring[i + 2] - ring[0], ring[i + 3] - ring[1]];
    const weight = Math.abs(ax * by - ay * bx);
    x += weight * (ax + bx);
    y += weight * (ay + by);
    total += 3 * weight;
  }
  return total > 0 ? [ring[0] + x / total, ring[1] + y / total] : [ring[0], ring[1]];
}

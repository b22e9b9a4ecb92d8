import type { Extent } from '../geometry/extent.js';
import { type Ring, ringBounds } from '../geometry/window/clip-ring.js';
import { gaussLegendre } from '../support/quadrature.js';

/** A rule for integrals over a region, with its nodes in rows and columns. Weights may be negative. */
export interface Cubature {
  readonly x: number[];
  readonly y: number[];
  /** Row by row. */
  readonly weights: number[];
}

export function boundsOfRings(rings: readonly Ring[]): Extent {
  const [left, bottom, right, top] = ringBounds(rings.length === 1 ? rings[0] : rings.flatMap(ringBounds));
  return [left, bottom, right, top];
}

/** The Legendre polynomials at t, of degrees 0 to `degree`. */
function legendre(t: number, degree: number, into: Float64Array): void {
  into[0] = 1;
  into[1] = t;
  for (let k = 1; k < degree; k++) into[k + 1] = ((2 * k + 1) * t * into[k] - k * into[k - 1]) / (k + 1);
}

const mostNodes = 24;
const [across, up] = [0, 1].map(() => new Float64Array(mostNodes + 1));
const [moments, halfway] = [0, 1].map(() => new Float64Array(mostNodes ** 2));
const transforms: Float64Array[] = [];

/** At `node · size + degree`: that Legendre coefficient of the polynomial that is 1 at this Gauss node alone. */
function transformOf(size: number): Float64Array {
  const { nodes, weights } = gaussLegendre(size);
  return (transforms[size] ??= new Float64Array(size * size).map((_, k) => {
    const [node, degree] = [Math.floor(k / size), k % size];
    legendre(2 * nodes[node] - 1, size, across);
    return weights[node] * (2 * degree + 1) * across[degree];
  }));
}

/** Adds an edge's part in ∬ Pᵢ(x) Pⱼ(y) = ∮ (∫ Pᵢ dx) Pⱼ dy, by Green's theorem, on the square [−1, 1]². */
function addEdge(x0: number, y0: number, x1: number, y1: number, size: number): void {
  const { nodes, weights } = gaussLegendre(size);
  for (let k = 0; k < size; k++) {
    legendre(x0 + nodes[k] * (x1 - x0), size, across);
    legendre(y0 + nodes[k] * (y1 - y0), size, up);
    for (let i = 0; i < size; i++) {
      const primitive = (across[i + 1] - (i > 0 ? across[i - 1] : -1)) / (2 * i + 1);
      const factor = primitive * weights[k] * (y1 - y0);
      for (let j = 0; j < size; j++) moments[j * size + i] += factor * up[j];
    }
  }
}

/**
 * The rule that integrates over some rings the polynomial through `size` × `size` Gauss nodes in their bounding box.
 * Nodes can lie outside the rings, so the integrand must be smooth over the box.
 */
export function ringCubature(rings: readonly Ring[], size: number): Cubature {
  const [left, bottom, right, top] = boundsOfRings(rings);
  const [halfX, halfY] = [(right - left) / 2, (top - bottom) / 2];
  const transform = transformOf(size);
  moments.fill(0, 0, size * size);
  for (const ring of rings) {
    for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
      if (ring[from + 1] === ring[to + 1] || (ring[from] === left && ring[to] === left)) continue;
      addEdge(
        (ring[from] - left) / halfX - 1,
        (ring[from + 1] - bottom) / halfY - 1,
        (ring[to] - left) / halfX - 1,
        (ring[to + 1] - bottom) / halfY - 1,
        size,
      );
    }
  }
  // Each pass turns one axis from degrees to nodes, and transposes.
  for (let pass = 0; pass < 2; pass++) {
    const [from, into] = pass ? [halfway, moments] : [moments, halfway];
    for (let node = 0; node < size; node++) {
      for (let other = 0; other < size; other++) {
        let total = 0;
        for (let k = 0; k < size; k++) total += transform[node * size + k] * from[other * size + k];
        into[node * size + other] = total;
      }
    }
  }
  const rule: Cubature = { x: [], y: [], weights: [] };
  for (const node of gaussLegendre(size).nodes) {
    rule.x.push(left + node * (right - left));
    rule.y.push(bottom + node * (top - bottom));
  }
  for (let k = 0; k < size * size; k++) rule.weights.push(moments[k] * halfX * halfY);
  return rule;
}

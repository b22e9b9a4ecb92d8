/** How sharp a sum of Gaussians can be. */
export interface Sharpness {
  /** The least deviation. */
  readonly deviation: number;
  /** In deviations: how far from its peak the sum can stay above the floor. */
  readonly tail: number;
}

const mostNodesInPiece = 24;

/** A bound on the nth derivative of a Gaussian against its value, out to `tail`: Cramér's, or a plainer one. */
function hermiteBound(n: number, tail: number): number {
  let factorial = 1;
  for (let k = 2; k <= n; k++) factorial *= k;
  return Math.min(Math.sqrt(factorial) * Math.exp(tail ** 2 / 4), (tail ** 2 + n / 2) ** (n / 2));
}

/** The spacing, in deviations, at which the polynomial through `size` nodes holds to the tolerance. */
export function lagrangeSpacing(size: number, tail: number, tolerance: number): number {
  let remainder = 1;
  for (let k = 1; 2 * k <= size; k++) remainder *= (k - 0.5) / (4 * k);
  return (tolerance / (remainder * hermiteBound(size, tail))) ** (1 / size);
}

/** The nodes per axis of a polynomial that follows the sum across `side` deviations. */
export function nodesInPiece(side: number, tail: number, tolerance: number): number {
  let size = 1;
  for (
    let remainder = side / 2;
    remainder * hermiteBound(size, tail) > tolerance;
    remainder *= side / 4 / size
  )
    if (++size === mostNodesInPiece) break;
  return size;
}

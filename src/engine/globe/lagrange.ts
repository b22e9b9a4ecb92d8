/** 1 / k! */
const inverseFactorials = Float64Array.of(1, 1, 1 / 2, 1 / 6, 1 / 24, 1 / 120, 1 / 720, 1 / 5040);

function fillAnyOrder(fraction: number, into: Float64Array): void {
  const last = into.length - 1;
  const place = fraction + (last >> 1);
  for (let node = 0, before = 1; node <= last; before *= place - node++)
    into[node] = before * inverseFactorials[node] * inverseFactorials[last - node];
  for (let node = last, after = 1; node >= 0; after *= node-- - place) into[node] *= after;
}

/**
 * The weights of the polynomial through 4, 6 or 8 evenly spaced nodes, at a place that is a fraction of the way
 * between the middle two.
 */
export function fillLagrangeWeights(fraction: number, into: Float64Array): void {
  if (into.length > 4) return fillAnyOrder(fraction, into);
  const inner = (fraction * (fraction - 1)) / 6;
  const outer = ((fraction + 1) * (fraction - 2)) / 2;
  into[0] = inner * (2 - fraction);
  into[1] = outer * (fraction - 1);
  into[2] = -outer * fraction;
  into[3] = inner * (fraction + 1);
}

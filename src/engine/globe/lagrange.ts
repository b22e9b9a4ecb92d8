/**
 * The weights of the polynomial through `order` evenly spaced nodes, an even number, at a place that is a fraction of
 * the way between the middle two.
 */
export function lagrangeWeights(order: number): (fraction: number, into: Float64Array) => void {
  const scales = Float64Array.from({ length: order }, (_, node) => {
    let product = 1;
    for (let other = 0; other < order; other++) if (other !== node) product *= node - other;
    return 1 / product;
  });
  return (fraction, into) => {
    const place = fraction + (order >> 1) - 1;
    for (let node = 0, before = 1; node < order; before *= place - node++) into[node] = scales[node] * before;
    for (let node = order - 1, after = 1; node >= 0; after *= place - node--) into[node] *= after;
  };
}

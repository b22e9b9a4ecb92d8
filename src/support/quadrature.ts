/** A quadrature rule on [0, 1]. The weights sum to 1. */
export interface Rule {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
}

const rules: Rule[] = [];

/** The Gauss–Legendre rule with `size` nodes, found by Newton's method on the Legendre polynomial. */
export function gaussLegendre(size: number): Rule {
  if (rules[size]) return rules[size];
  const [nodes, weights] = [new Float64Array(size), new Float64Array(size)];
  for (let i = 0; i < size; i++) {
    let x = -Math.cos((Math.PI * (i + 0.75)) / (size + 0.5));
    let slope = 1;
    for (let iteration = 0; iteration < 8; iteration++) {
      let [previous, value] = [1, x];
      for (let k = 2; k <= size; k++) {
        [previous, value] = [value, ((2 * k - 1) * x * value - (k - 1) * previous) / k];
      }
      slope = (size * (x * value - previous)) / (x * x - 1);
      x -= value / slope;
    }
    nodes[i] = (x + 1) / 2;
    weights[i] = 1 / ((1 - x * x) * slope * slope);
  }
  return (rules[size] = { nodes, weights });
}

export function integrate(integrand: (x: number) => number, from: number, to: number, size: number): number {
  const { nodes, weights } = gaussLegendre(size);
  let sum = 0;
  for (let i = 0; i < size; i++) sum += weights[i] * integrand(from + nodes[i] * (to - from));
  return sum * (to - from);
}

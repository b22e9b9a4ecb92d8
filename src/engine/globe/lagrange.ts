// The weights of the polynomial through evenly spaced nodes, at places that are a fraction of the way between the middle
// two. Many are made in one call, since passing a float to a function allocates.

type Fill = (fractions: Float64Array, count: number, into: Float64Array) => void;

const fillFour: Fill = (fractions, count, into) => {
  for (let k = 0, at = 0; k < count; k++, at += 4) {
    const t = fractions[k];
    const inner = t * (t - 1) * (1 / 6);
    const outer = (t + 1) * (t - 2) * 0.5;
    into[at] = inner * (2 - t);
    into[at + 1] = outer * (t - 1);
    into[at + 2] = -outer * t;
    into[at + 3] = inner * (t + 1);
  }
};

const fillSix: Fill = (fractions, count, into) => {
  for (let k = 0, at = 0; k < count; k++, at += 6) {
    const t = fractions[k];
    const inner = t * (t - 1);
    const outermost = inner * (inner - 2) * (1 / 120);
    const between = inner * (inner - 6) * (1 / 24);
    const innermost = (inner - 2) * (inner - 6) * (1 / 12);
    into[at] = outermost * (3 - t);
    into[at + 1] = between * (t - 2);
    into[at + 2] = innermost * (1 - t);
    into[at + 3] = innermost * t;
    into[at + 4] = -between * (t + 1);
    into[at + 5] = outermost * (t + 2);
  }
};

/** By the number of nodes. Each writes that many weights for each of `count` fractions. */
export const lagrangeWeights: Record<number, Fill> = { 4: fillFour, 6: fillSix };

/** The places to weigh in one call: their weights stay in the cache. */
export const blockLength = 256;

/** For each node, its weight's coefficients in powers of (the fraction − ½). */
export function lagrangeCoefficients(order: number): number[][] {
  const nodes = Array.from({ length: order }, (_, k) => k - (order - 1) / 2);
  const timesRoot = (terms: number[], root: number, scale: number): number[] =>
    [...terms, 0].map((term, power) => ((terms[power - 1] ?? 0) - root * term) / scale);
  return nodes.map((own) =>
    nodes.reduce((terms, other) => (other === own ? terms : timesRoot(terms, other, own - other)), [1]),
  );
}

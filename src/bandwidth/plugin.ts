import type { Job } from '../engine/job.js';
import type { Sources } from '../engine/sources.js';
import { pointsOf } from '../geometry/points.js';
import { type Kernel, kernelDeviation } from '../kernels/kernel.js';
import type { BandwidthMatrix } from '../model/whitening.js';
import { type PatternState, requirePlane, requirePoints } from '../pattern/state.js';
import { degeneratePattern } from '../support/errors.js';
import { densityFunctionals, normalDerivative } from './functionals.js';
import { momentsOf } from './moments.js';
import { type Selection, type SelectionProblem, type Selector, withFormulaCurve } from './selector.js';

/** The symmetric matrix [[a, b], [b, c]]. */
type Symmetric = readonly [a: number, b: number, c: number];

function withUnitDeterminant([a, b, c]: Symmetric): Symmetric {
  const root = Math.sqrt(a * c - b * b);
  return [a / root, b / root, c / root];
}

/** Dʳφ(0) for every r of the given order, from (order, 0) to (0, order). */
function derivativesAtZero(order: number, deviation: number): number[] {
  return Array.from(
    { length: order + 1 },
    (_, inY) => normalDerivative(order - inY, 0, deviation) * normalDerivative(inY, 0, deviation),
  );
}

/** The one pilot bandwidth that minimises the summed AMSE of the functionals of an order, from those two above. */
function samsePilot(order: number, higher: readonly number[], n: number): number {
  const own = derivativesAtZero(order, 1);
  let [ownSquares, products, biasSquares] = [0, 0, 0];
  for (let inY = 0; inY <= order; inY += 2) {
    const bias = higher[inY] + higher[inY + 2];
    ownSquares += own[inY] ** 2;
    products += own[inY] * bias;
    biasSquares += bias ** 2;
  }
  const root = Math.sqrt((order * products) ** 2 + (8 * order + 16) * ownSquares * biasSquares);
  return (((4 * order + 8) * ownSquares) / ((root - order * products) * n)) ** (1 / (order + 4));
}

/** The shape A, with |A| = 1, that minimises vech(A)ᵀ Ψ₄ vech(A), and that least value. */
function bestShape(psi: readonly number[]): { shape: Symmetric; roughness: number } {
  const gradient = ([a, b, c]: Symmetric): Symmetric =>
    [0, 1, 2].map((k) => psi[k] * a + 2 * psi[k + 1] * b + psi[k + 2] * c) as [number, number, number];
  // At the optimum A is a multiple of the gradient's inverse. Going halfway there at least halves the error.
  let shape: Symmetric = [1, 0, 1];
  for (let round = 0; round < 60; round++) {
    const [a, b, c] = withUnitDeterminant(gradient(shape));
    shape = withUnitDeterminant([shape[0] + c, shape[1] - b, shape[2] + a]);
  }
  const [a, b, c] = gradient(shape);
  return { shape, roughness: a * shape[0] + 2 * b * shape[1] + c * shape[2] };
}

/** R(κ) = ∫ κ² in the plane. */
function squareIntegral(kernel: Kernel): number {
  return (kernel.kind === 'gaussian' ? 1 / 4 : (kernel.gamma + 1) ** 2 / (2 * kernel.gamma + 1)) / Math.PI;
}

/** The points with unit covariance. Their own has the symmetric square root √area · root, where |root| = 1. */
function sphere(
  job: Job,
  state: PatternState,
): { sphered: Sources; n: number; area: number; root: Symmetric } {
  const { shares, sampleSize: n, mean, covariance } = momentsOf(job, state);
  const [[xx, xy], [, yy]] = covariance;
  const uncorrelated = 1 - (xy / xx) * (xy / yy);
  if (!(uncorrelated > 1e-10)) {
    throw degeneratePattern(
      'The plug-in bandwidth needs points that span the plane, but all lie on one line. Use the method "cvl".',
    );
  }
  const area = Math.sqrt(xx) * Math.sqrt(yy * uncorrelated);
  const spread = Math.sqrt(area);
  const [p, q, r] = withUnitDeterminant([xx / area + 1, xy / area, yy / area + 1]);
  const [x, y] = state.points.axes;
  const [u, v] = [new Float64Array(x.length), new Float64Array(x.length)];
  for (let i = 0; i < x.length; i++) {
    u[i] = (r * (x[i] - mean[0]) - q * (y[i] - mean[1])) / spread;
    v[i] = (p * (y[i] - mean[1]) - q * (x[i] - mean[0])) / spread;
  }
  return { sphered: { points: pointsOf([u, v]), weights: shares }, n, area, root: [p, q, r] };
}

/** root · H · root. */
function unsphere([a, b, c]: readonly number[], [p, q, r]: Symmetric): BandwidthMatrix {
  const skew = p * q * a + (p * r + q * q) * b + q * r * c;
  return [
    [p * p * a + 2 * p * q * b + q * q * c, skew],
    [skew, q * q * a + 2 * q * r * b + r * r * c],
  ];
}

/**
 * Fuentes-Santos et al. (2015): the H that minimises ¼ μ₂(κ)² vech(H)ᵀ Ψ̂₄ vech(H) + R(κ) |H|^(−1/2) / n.
 * Ψ̂₄ is Duong and Hazelton's (2003): sphered points, two stages, and one SAMSE pilot for each.
 */
async function pluginMatrix(
  job: Job,
  { state, kernel, curve }: SelectionProblem,
  forLastPilot: (sixth: readonly number[]) => readonly number[],
): Promise<Selection> {
  requirePlane(state, 'The plug-in bandwidth');
  requirePoints(state, 3, 'The plug-in bandwidth');
  const { sphered, n, area, root } = sphere(job, state);
  const spread = Math.sqrt(area);
  const normalReference = derivativesAtZero(8, Math.SQRT2);
  const sixth = await densityFunctionals(job, sphered, 6, samsePilot(6, normalReference, n));
  const fourth = await densityFunctionals(job, sphered, 4, samsePilot(4, forLastPilot(sixth), n));

  const { shape, roughness } = bestShape(fourth);
  const bias = (kernelDeviation(kernel, 2) ** 4 * roughness) / 4;
  const variance = squareIntegral(kernel) / n;
  const bandwidth = spread * (variance / (2 * bias)) ** (1 / 6);
  const entries = shape.map((entry) => entry * bandwidth * bandwidth);
  const amise = (each: number): number =>
    (bias * (each / spread) ** 4 + variance * (spread / each) ** 2) / area;
  return { ...withFormulaCurve(bandwidth, curve, amise), matrix: unsphere(entries, root) };
}

/** The method as published, which treats the axes alike. */
export const plugin: Selector = (job, problem) => pluginMatrix(job, problem, (sixth) => sixth);

/**
 * The method as R's ks::Hpi has it. Its results follow from giving the last pilot the first seven sixth-order
 * functionals in Kronecker order, in place of the seven distinct ones. So they depend on which axis is x.
 */
export const pluginAsInKs: Selector = (job, problem) =>
  pluginMatrix(job, problem, (sixth) => [0, 1, 1, 2, 1, 2, 2].map((inY) => sixth[inY]));

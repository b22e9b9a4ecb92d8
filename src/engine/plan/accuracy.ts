// What the tolerance demands of lattices. Errors are relative term by term, so they hold in clusters' tails too.
import { leavesOneOut, type Problem } from './problem.js';
import { cellsPerDeviation, type SplineOrder } from './splines.js';

/** A sum without its own term stands if it is this share of that term or more. shaders/tree.wgsl does likewise. */
export const leastLeftOver = 1 / 4;
/** The least sum that lattices resolve where there is no floor, over the least amplitude. The tree has the rest. */
const leastSums = {
  leaveOneOut: leastLeftOver,
  /** No sum at a source is less than its own term; the tenth leaves room for the lattice's error. */
  sources: 1 / 1.1,
  /** Elsewhere sums have no bound. A lone Gaussian falls to this in three bandwidths. */
  elsewhere: 1 / 100,
};
/** The widest ratio of all amplitudes together to a sum that the lattice is asked to resolve. */
const widestRange = 1e11;
/** The splines' part of the error. Gaussian stencils have the rest. */
const splineShare = 0.8;
/** The trapezoid rule on a Gaussian of variance v errs by 2 exp(−2π² v / spacing²) along each of two axes. */
const trapezoidFactor = (2 * 2) / (1 - splineShare);
/** The share of a band's least variance that the filters add; this keeps the stencils smallest. */
export const filterShare = 0.65;

export interface Accuracy {
  /** As in `LatticePlan`. */
  readonly trusted: number;
  readonly reach: number;
  /** The spacings of the lattices for sources of this scale. */
  splineSpacing(order: SplineOrder, scale: number): number;
  gaussianSpacing(scale: number): number;
}

/** How many standard deviations take a Gaussian down by the factor `ratio`. */
export const deviationsFor = (ratio: number): number => Math.sqrt(2 * Math.log(ratio));

export function accuracyOf(problem: Problem): Accuracy {
  const { sources, amplitudes, bandwidth, floor, targets, tolerance, quantum } = problem;
  const place = leavesOneOut(targets) ? 'leaveOneOut' : targets.kind === 'sources' ? 'sources' : 'elsewhere';
  // A source without weight has no term of its own to keep its sum up.
  const isBounded = place === 'sources' && !amplitudes.hasZeros;
  const wanted = floor || amplitudes.least * leastSums[place];
  const least = Math.max(wanted, amplitudes.total / widestRange);
  const range = Math.max(1, amplitudes.total / least);
  // Half is for the spacing and half for the reach. Taking off the own term leaves the error of a larger sum.
  const share = tolerance / 2 / (place === 'leaveOneOut' ? 1 + 1 / leastLeftOver : 1);
  const splinePasses = sources.scales || targets.kind === 'grid' ? 1 : 2;
  const cells = (order: SplineOrder): number =>
    cellsPerDeviation(order, splinePasses, deviationsFor(range), share * splineShare);
  const perDeviation =
    Math.PI * Math.sqrt((2 * filterShare * (1 - filterShare)) / Math.log(trapezoidFactor / share));
  const snap = (spacing: number): number => (quantum ? Math.floor(spacing / quantum) * quantum : spacing);
  return {
    // Own terms come off in the pass that looks for untrusted sums, so leaving one out always needs it.
    trusted: least === wanted && (floor > 0 || isBounded) && !leavesOneOut(targets) ? 0 : least,
    reach: deviationsFor(range / share),
    splineSpacing: (order, scale) => snap((bandwidth * scale) / cells(order)),
    gaussianSpacing: (scale) => snap(perDeviation * bandwidth * scale),
  };
}

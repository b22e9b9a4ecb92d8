import type { StudyArea } from '../../geometry/study-area.js';

/** How closely some Gaussians must be followed. Distances are in deviations. */
export interface Accuracy {
  /** How far from its peak their sum can stay above the floor. Up to there, errors count against the sum itself. */
  readonly tail: number;
  /** Where a kernel may be cut off. */
  readonly reach: number;
  /** The error allowed to a spline, or to a series. */
  readonly tolerance: number;
  /** That allowed to the back end's sums. */
  readonly sums: number;
  /** That allowed instead to the kernel's shape in degrees, and so to its deviations. */
  readonly shape: number;
  readonly precision: number;
  /** The error, out to a distance, beyond which a kernel is so bent that the back end has to sum it. */
  readonly bend: { readonly tail: number; readonly tolerance: number };
}

/** The shares of the tolerance. */
const shares = { spline: 0.6, shape: 0.3, cutOff: 0.1 };

/** Sums on the globe hold wide kernels to 1% in distance, so their bend need be followed no more closely than this. */
const bendOnGlobe = { tail: 2, tolerance: 3e-3 };
/** Near its peak a kernel's errors do not vanish, but are like those this far out. */
const shortestTail = 2;

const fallsBy = (ratio: number): number => Math.sqrt(2 * Math.log(ratio));

/** For a sum that stands up to `height` times the floor. The higher it stands, the further out its errors matter. */
export function accuracyFor(area: StudyArea, height: number, tolerance: number): Accuracy {
  const tail = Math.max(shortestTail, fallsBy(1 + height));
  const shape = shares.shape * tolerance;
  return {
    tail,
    reach: fallsBy((2 + height) / (shares.cutOff * tolerance)),
    tolerance: shares.spline * tolerance,
    sums: shares.shape * tolerance,
    shape,
    precision: shape / (2 * tail * tail),
    bend: area.globe ? bendOnGlobe : { tail, tolerance: shape },
  };
}

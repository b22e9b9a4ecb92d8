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
  /** That allowed instead to the kernel's shape in degrees; how far out; and so to its deviations. */
  readonly shape: { readonly tolerance: number; readonly tail: number; readonly precision: number };
}

/** The shares of the tolerance. */
const shares = { spline: 0.6, shape: 0.3, cutOff: 0.1 };

/** A kernel in a large window is round on the ground to 1%, so its shape is not followed any closer than this. */
const groundShape = { tail: 2, tolerance: 3e-3 };

const fallsBy = (ratio: number): number => Math.sqrt(2 * Math.log(ratio));

/** For a sum that stands up to `height` times the floor. The higher it stands, the further out its errors matter. */
export function accuracyFor(area: StudyArea, height: number, tolerance: number): Accuracy {
  // Near its peak a kernel's errors do not vanish, but are like those this far out.
  const tail = Math.max(groundShape.tail, fallsBy(1 + height));
  const shape = area.globe ? groundShape : { tail, tolerance: shares.shape * tolerance };
  return {
    tail,
    reach: fallsBy((2 + height) / (shares.cutOff * tolerance)),
    tolerance: shares.spline * tolerance,
    sums: shares.shape * tolerance,
    shape: {
      tail: shape.tail,
      tolerance: shape.tolerance,
      precision: shape.tolerance / (4 * shape.tail ** 2),
    },
  };
}

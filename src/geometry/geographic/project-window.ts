import { rounded, type Warning } from '../../support/errors.js';
import type { Extent } from '../extent.js';
import type { StudyArea } from '../study-area.js';
import { enclosedRegion } from '../window/overlay.js';
import { openRing, type Rings, ringsOf, simplestWindow, type Window } from '../window/window.js';
import { parallelScale } from './degrees.js';
import { degreeLength, type EqualArea, type Projection, projectionFor } from './projection.js';

/** How far the planar boundary may stray from the true one, against the square root of the window's area. */
const strayShare = 1e-6;
const mostHalvings = 14;
/** An arc through θ radians strays from its chord by less than θ times its length. */
const degreesPerRadian = 57;
/** Distances may be distorted by this share without a warning. */
const harmlessDistortion = 0.01;

/** Edges are straight in degrees, so they are halved until their chords follow them in the plane. */
function projectRing(
  ring: Float64Array,
  projection: Pick<Projection, 'forward'>,
  tolerance: number,
): Float64Array {
  const planar = [...projection.forward(ring[ring.length - 2], ring[ring.length - 1])];
  const follow = (x0: number, y0: number, x1: number, y1: number, halvings: number): void => {
    const [startX, startY] = [planar[planar.length - 2], planar[planar.length - 1]];
    const [endX, endY] = projection.forward(x1, y1);
    const chord = Math.sqrt((endX - startX) ** 2 + (endY - startY) ** 2);
    const degrees = Math.abs(x1 - x0) + Math.abs(y1 - y0);
    // Two places are tried, since an edge that bends both ways can cross its chord halfway.
    const strays = (along: number): boolean => {
      const [x, y] = projection.forward(x0 + along * (x1 - x0), y0 + along * (y1 - y0));
      return Math.abs((x - startX) * (endY - startY) - (y - startY) * (endX - startX)) > tolerance * chord;
    };
    const mayStray = halvings < mostHalvings && chord * degrees > degreesPerRadian * tolerance;
    if (degrees > 90 || (mayStray && (strays(1 / 3) || strays(2 / 3)))) {
      follow(x0, y0, (x0 + x1) / 2, (y0 + y1) / 2, halvings + 1);
      follow((x0 + x1) / 2, (y0 + y1) / 2, x1, y1, halvings + 1);
    } else planar.push(endX, endY);
  };
  for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
    follow(ring[from], ring[from + 1], ring[to], ring[to + 1], 0);
  }
  return openRing(planar);
}

function distortionWarnings(rings: readonly Float64Array[], projection: EqualArea): Warning[] {
  let worst = 0;
  for (const ring of rings) {
    for (let i = 0; i < ring.length; i += 2)
      worst = Math.max(worst, projection.distortion(ring[i], ring[i + 1]));
  }
  if (worst <= harmlessDistortion) return [];
  const amount = worst < Infinity ? `by up to ${rounded(100 * worst)}%` : 'by far more than 1%';
  const message =
    `The window is so large that its projection distorts distances ${amount}. Gaussian intensities, with a given ` +
    'bandwidth or by the Cronie–Van Lieshout, likelihood or multiscale choice, work on the globe and are spared this. ' +
    'In other methods areas and counts stay true, but kernels are not round on the ground.';
  return [{ code: 'distortion', message }];
}

/** Carries a footprint's rings, or a part of them, to a plane. */
export function projectedRings(
  rings: Rings,
  plane: Pick<Projection, 'forward' | 'unit'>,
  { min, max, size }: Window,
): Rings {
  const squareDegrees = size * parallelScale((min[1] + max[1]) / 2);
  const tolerance = Math.max(strayShare * Math.sqrt(squareDegrees), 1e-12) * degreeLength(plane.unit);
  const planar = rings.map((ring) => projectRing(ring, plane, tolerance));
  // The two sides of a window that goes all round a pole meet, and are no boundary.
  return max[0] - min[0] > 360 - 1e-9 ? enclosedRegion(planar) : planar;
}

/** Carries a window in degrees to the equal-area plane that suits it. */
export function projectWindow(
  footprint: Window,
  extent: Extent,
  unit: Projection['unit'],
): Pick<StudyArea, 'window' | 'projection' | 'warnings'> {
  const projection = projectionFor(extent, unit);
  const rings = projectedRings(ringsOf(footprint), projection, footprint);
  const warnings = distortionWarnings(rings, projection);
  return { window: simplestWindow(rings), projection, warnings };
}

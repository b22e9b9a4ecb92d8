import { sidesOf } from '../geometry/extent.js';
import { parallelScale, radians, wholeTurns } from '../geometry/geographic/degrees.js';
import { authalicRadius, squareDegree } from '../geometry/geographic/ellipsoid.js';
import { boundsOf, type Globe } from '../geometry/globe.js';
import { placesOf } from '../geometry/places.js';
import { type Points, pointsOf } from '../geometry/points.js';
import type { StudyArea } from '../geometry/study-area.js';
import { areaInRectangle } from '../geometry/window/clip.js';
import { type BoxWindow, boxWindow, type Window } from '../geometry/window/window.js';
import { sum } from '../support/arrays.js';

/** A cubature rule, in the axes of the pattern's points. */
export interface Nodes {
  readonly points: Points;
  readonly weights: readonly number[];
}

/** Measures the boxes into which a window is cut: in its own plane, or in degrees for one on the globe. */
export interface Ruler {
  readonly window: Window;
  /** No rule follows the ground over a longer side. */
  readonly longestSide: number;
  sidesOf(box: BoxWindow): number[];
  /** In the axes of the pattern's points. */
  boundsOf(box: BoxWindow): Pick<Points, 'min' | 'max'>;
  isClearOfBorder(box: BoxWindow, margin: number): boolean;
  placed(axes: readonly Float64Array[], weights: readonly number[]): Nodes;
}

/** A box with less of its area outside the window than this is wholly within it. */
const leastShare = 1e-9;

function planarRuler(window: Window): Ruler {
  return {
    window,
    longestSide: Infinity,
    sidesOf,
    boundsOf: (box) => box,
    isClearOfBorder(box, margin) {
      const [min, max] = [box.min.map((low) => low - margin), box.max.map((high) => high + margin)];
      if (min.some((low, a) => low < window.min[a] || max[a] > window.max[a])) return false;
      if (window.kind === 'box') return true;
      const within = areaInRectangle(window, min[0], min[1], max[0], max[1]);
      return within > boxWindow(min, max).size * (1 - leastShare);
    },
    placed: (axes, weights) => ({ points: pointsOf(axes), weights }),
  };
}

function globeRuler(globe: Globe): Ruler {
  const { footprint, unit } = globe;
  const radius = authalicRadius(unit);
  return {
    window: footprint,
    longestSide: radius,
    sidesOf: ({ min: [west, south], max: [east, north] }) =>
      [(east - west) * parallelScale(Math.min(Math.max(0, south), north)), north - south].map(
        (degrees) => degrees * radians * radius,
      ),
    boundsOf: (box) => boundsOf({ footprint: box, unit }),
    isClearOfBorder({ min: [west, south], max: [east, north] }, margin) {
      // A kernel that reaches the antipode loses mass there, as it would over a border.
      if (margin >= 2 * radius) return false;
      const up = (2 * Math.asin(margin / (2 * radius))) / radians;
      const [bottom, top] = [Math.max(-90, south - up), Math.min(90, north + up)];
      const half = Math.min(180, (east - west) / 2 + up / parallelScale(Math.max(-bottom, top)));
      const middles = wholeTurns.map((turn) => (west + east) / 2 + turn);
      const within = sum(middles.map((x) => areaInRectangle(footprint, x - half, bottom, x + half, top)));
      return within > 2 * half * (top - bottom) * (1 - leastShare);
    },
    placed: (axes, weights) => ({
      points: placesOf({ globe }, axes),
      weights: weights.map((weight, k) => weight * squareDegree(axes[1][k], unit)),
    }),
  };
}

export const rulerFor = ({ window, globe }: StudyArea): Ruler =>
  globe ? globeRuler(globe) : planarRuler(window);

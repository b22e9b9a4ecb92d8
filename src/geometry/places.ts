// From the caller's coordinates to the axes in which a study area keeps its points.
import { atOnce, type Steps } from '../support/steps.js';
import { earthCentred } from './geographic/ellipsoid.js';
import { projecting } from './geographic/project-all.js';
import { placingOnGlobe, sortingOnGlobe } from './globe.js';
import { type Points, pointsOf, type SortedPoints } from './points.js';
import { sorting } from './spatial-order.js';
import type { StudyArea } from './study-area.js';

type Area = Pick<StudyArea, 'projection' | 'globe'>;

export function placeOf({ projection, globe }: Area, x: number, y: number): number[] {
  if (globe) return earthCentred(x, y, globe.unit);
  return projection ? projection.forward(x, y) : [x, y];
}

function* placing({ projection, globe }: Area, axes: readonly Float64Array[]): Steps<Points> {
  if (globe) return yield* placingOnGlobe(axes, globe.unit);
  return pointsOf(projection ? yield* projecting(projection, axes) : axes);
}

/** In the order given. */
export function placesOf(area: Area, axes: readonly Float64Array[]): Points {
  return atOnce(placing(area, axes));
}

export function* sortingPlaces(area: Area, axes: readonly Float64Array[]): Steps<SortedPoints> {
  return yield* area.globe ? sortingOnGlobe(axes, area.globe.unit) : sorting(yield* placing(area, axes));
}

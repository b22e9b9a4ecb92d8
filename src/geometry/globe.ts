// A window too large for one plane keeps its points in three earth-centred axes, in which chords are true.
import { range } from '../support/arrays.js';
import { cached, cacheSlot } from '../support/cache.js';
import { chunkSizes } from '../support/pace.js';
import { Deferred, inSteps, type Steps } from '../support/steps.js';
import { radians } from './geographic/degrees.js';
import {
  equatorialRadius,
  fillDegrees,
  fillEarthCentred,
  parallelHeight,
  parallelRadius,
  type Unit,
} from './geographic/ellipsoid.js';
import { type Points, pointsOf, type SortedPoints } from './points.js';
import { gathering } from './sorted-points.js';
import { sorting } from './spatial-order.js';
import type { Window } from './window/window.js';

export interface Globe {
  readonly unit: Unit;
  /** The window in degrees. */
  readonly footprint: Window;
}

type Degrees = readonly Float64Array[];

/** Of the Earth's radius: more than the tables of sines err by. */
const roundingShare = 1e-13;

const newColumns = (count: number, length: number): Float64Array[] =>
  Array.from({ length: count }, () => new Float64Array(length));

/** Earth-centred points, in the order given. */
export function* placingOnGlobe(degrees: Degrees, unit: Unit): Steps<Points> {
  const axes = newColumns(3, degrees[0].length);
  yield* inSteps(axes[0].length, chunkSizes.light, (from, to) =>
    fillEarthCentred(degrees, axes, unit, from, to),
  );
  return { ...pointsOf(axes), degrees };
}

/** Unfolds the globe, as an octahedron, into a square with no tear inside it and no great stretch anywhere. */
function unfold([longitudes, latitudes]: Degrees, [u, v]: Degrees, from: number, to: number): void {
  for (let i = from; i < to; i++) {
    const turns = longitudes[i] / 360 - Math.round(longitudes[i] / 360);
    const east = 1 - Math.abs(4 * turns);
    const fromPole = 1 - Math.abs(latitudes[i]) / 90;
    const a = fromPole * Math.abs(east);
    const b = fromPole - a;
    const isSouth = +(latitudes[i] < 0);
    u[i] = (1 - 2 * +(east < 0)) * (a + isSouth * (1 - fromPole));
    v[i] = (1 - 2 * +(turns < 0)) * (b + isSouth * (1 - fromPole));
  }
}

/** Earth-centred points along a curve over the surface. One through space would leap wherever it left the surface. */
export function* sortingOnGlobe(degrees: Degrees, unit: Unit): Steps<SortedPoints> {
  const unfolded = newColumns(2, degrees[0].length);
  yield* inSteps(degrees[0].length, chunkSizes.light, (from, to) => unfold(degrees, unfolded, from, to));
  const { order } = yield* sorting(pointsOf(unfolded));
  const sorted = [yield* gathering(degrees[0], order), yield* gathering(degrees[1], order)];
  return { points: yield* placingOnGlobe(sorted, unit), order };
}

/** An earth-centred box round the window. */
export function boundsOf({ footprint, unit }: Globe): Pick<Points, 'min' | 'max'> {
  const [[west, south], [east, north]] = [footprint.min, footprint.max];
  const quarters = [0, 1, 2, 3].map((k) => Math.min(east, 90 * (Math.ceil(west / 90) + k)));
  const radii = [south, north, Math.min(Math.max(0, south), north)].map((each) => parallelRadius(each, unit));
  const extremes = (wave: (angle: number) => number): number[] =>
    range([west, east, ...quarters].flatMap((each) => radii.map((radius) => radius * wave(each * radians))));
  const sides = [
    extremes(Math.cos),
    extremes(Math.sin),
    [south, north].map((each) => parallelHeight(each, unit)),
  ];
  const margin = roundingShare * equatorialRadius(unit);
  return { min: sides.map(([low]) => low - margin), max: sides.map(([, high]) => high + margin) };
}

/** Places within the window, in no order. Work that needs only their degrees causes neither axes nor a sort. */
export function unsortedOnGlobe(degrees: Degrees, globe: Globe): Points {
  const placed = new Deferred(() => placingOnGlobe(degrees, globe.unit));
  return {
    ...boundsOf(globe),
    count: degrees[0].length,
    degrees,
    get axes() {
      return placed.now().axes;
    },
    sorted: new Deferred(() => sortingOnGlobe(degrees, globe.unit)),
  };
}

const recovered = cacheSlot<Points, Deferred<Degrees>>();

/** The longitudes and latitudes of earth-centred points. */
export function* degreesOf(points: Points): Steps<Degrees> {
  function* recovering(): Steps<Degrees> {
    const degrees = newColumns(2, points.count);
    yield* inSteps(points.count, chunkSizes.light / 4, (from, to) =>
      fillDegrees(points.axes, degrees, from, to),
    );
    return degrees;
  }
  return points.degrees ?? (yield* cached(recovered, points, () => new Deferred(recovering)).steps());
}

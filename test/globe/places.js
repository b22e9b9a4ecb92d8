import { pointPattern } from '../../src/index.js';
import { seededRandom } from '../../src/support/random.js';

const ring = ([west, south, east, north]) =>
  [
    [west, south],
    [(west + east) / 2, south],
    [east, south],
    [east, north],
    [(west + east) / 2, north],
    [west, north],
    [west, south],
  ].map(([x, y]) => [x > 180 ? x - 360 : x, y]);

/** Each window, and boxes that make it up. */
export const windows = {
  world: { window: [-180, -90, 180, 90] },
  belt: { window: [-180, -60, 180, 75] },
  'United States': { window: [-125, 24, -66, 50] },
  'sector of the pole': { window: [150, 50, 250, 90] },
  'frame across the date line': {
    window: { type: 'Polygon', coordinates: [ring([140, -70, 230, 20]), ring([170, -40, 220, -10])] },
    boxes: [
      [140, -70, 170, 20],
      [220, -70, 230, 20],
      [170, -70, 220, -40],
      [170, -10, 220, 20],
    ],
  },
};

export const boxesOf = (name) => windows[name].boxes ?? [windows[name].window];

/** A fifth anywhere, and the rest `spread` degrees about corners and sides, where edges, seams and poles are. */
export function placesIn(name, count, spread, seed = 1) {
  const [random, boxes] = [seededRandom(seed), boxesOf(name)];
  const places = [];
  while (places.length < count) {
    const [west, south, east, north] = boxes[places.length % boxes.length];
    const centre = [
      [west, south],
      [east, north],
      [(west + east) / 2, north],
      [east, (south + north) / 2],
    ][random.below(5)];
    const [x, y] = centre
      ? [centre[0] + 2 * spread * random.normal(), centre[1] + spread * random.normal()]
      : [west + random.uniform() * (east - west), south + random.uniform() * (north - south)];
    if (x >= west && x <= east && y >= south && y <= north) places.push([x, y]);
  }
  return places;
}

export function patternIn(name, places, marks = {}, options = {}) {
  const [x, y] = [0, 1].map((axis) => places.map((place) => place[axis]));
  return pointPattern(
    { x, y, ...marks },
    { window: windows[name].window, coordinates: 'lonlat', ...options },
  );
}

// Which cells a view needs. They lie on grids that halve from the whole Web Mercator square, as map tiles do,
// so that a pan moves the picture without changing it.
import { type Extent, intersect } from '../geometry/extent.js';
import { longitudeNear, mercatorLatitude, mercatorNorthing } from '../geometry/geographic/degrees.js';
import type { ViewGrid } from './options.js';

/** What a map shows. */
export interface MapView {
  /** [west, south, east, north]. It may pass 180° and the poles. */
  readonly extent: Extent;
  /** The longitude and latitude in the middle of the screen. */
  readonly centre: readonly [number, number];
  /** The length of the equator in CSS pixels, at the centre's scale. */
  readonly worldSize: number;
  /** In CSS pixels. */
  readonly width: number;
  readonly height: number;
}

/** [west, south, east, north] in longitude and Web Mercator's northing. The world is a square of side 360. */
export type Box = readonly [number, number, number, number];

/** A box of square cells with the side `cell`. */
export interface Patch {
  readonly box: Box;
  readonly cell: number;
}

/** The most cells in a patch: about a full HD screen, and what can be drawn several times a second. */
const mostCells = { sharp: 2 ** 21, draft: 2 ** 16 };
/** A draft reaches this share of the view's size beyond each side, to be there when a pan arrives. */
const draftMargin = 0.25;
/** Patches end on multiples of so many cells, and so on the cell edges of those up to that much coarser. */
const blockCells = 8;
/** From the centre, in lengths of the screen's longer side: enough for its corners, however it is turned. */
const nearReach = 0.75;
/** The distance of a tilted map gets further patches, each with this many times the reach and the cell. */
const [farStep, mostPatches] = [4, 3];

/** A cell may be this much larger than was asked for before the picture looks soft. */
const mostStretch = 1.2;

export const worldExtent: Extent = [-180, -90, 180, 90];

const within = (value: number, limit: number): number => Math.min(Math.max(value, -limit), limit);
const northing = (latitude: number): number => within(mercatorNorthing(within(latitude, 90)), 180);

export const boxOf = ([west, south, east, north]: Extent): Box => [
  west,
  northing(south),
  east,
  northing(north),
];

export const extentOf = ([west, south, east, north]: Box): Extent => [
  west,
  mercatorLatitude(south),
  east,
  mercatorLatitude(north),
];

export const shifted = ([west, south, east, north]: Box, by: number): Box => [
  west + by,
  south,
  east + by,
  north,
];

export function overlap(a: Box, b: Box): Box | undefined {
  const box = intersect(a, b);
  return box[0] < box[2] && box[1] < box[3] ? box : undefined;
}

/** The shifts, in whole turns of 360°, that bring a box or an extent between the sides of another. */
export function shiftsInto([west, , east]: Box, [from, , to]: Box): number[] {
  const [first, last] = [Math.floor((from - east) / 360) + 1, Math.ceil((to - west) / 360) - 1];
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, i) => 360 * (first + i));
}

export function gridOf({ box, cell }: Patch): ViewGrid {
  const [width, height] = [(box[2] - box[0]) / cell, (box[3] - box[1]) / cell].map(Math.round);
  return { extent: extentOf(box), width, height, projection: 'mercator' };
}

/** The part of the surface that shows in a box, on any copy of the world, in longitudes near the surface's own. */
function visiblePart(seen: Box, surface: Box): Box | undefined {
  const parts = shiftsInto(surface, seen).flatMap((by) =>
    [overlap(seen, shifted(surface, by))].filter((part) => !!part),
  );
  if (parts.length === 0) return undefined;
  const [[west, south, , north], [, , east]] = [parts[0], parts.at(-1)!];
  if (east - west >= 360) return [surface[0], south, surface[2], north];
  const middle = (west + east) / 2;
  return shifted(
    [west, south, east, north],
    360 * Math.round(((surface[0] + surface[2]) / 2 - middle) / 360),
  );
}

/** Covers a box with cells of about the side asked for, or larger ones where there would be too many. */
export function patchOver(box: Box, side: number, most: number): Patch {
  const least = Math.sqrt(((box[2] - box[0]) * (box[3] - box[1])) / most);
  const level = Math.min(Math.ceil(Math.log2(360 / side / mostStretch)), Math.floor(Math.log2(360 / least)));
  const cell = 360 / 2 ** Math.max(level, Math.log2(2 * blockCells));
  const block = blockCells * cell;
  const [west, south, east, north] = box.map(
    (edge, i) => block * (i < 2 ? Math.floor : Math.ceil)(edge / block),
  );
  return { box: [west, south, Math.min(east, west + 360), north], cell };
}

/** The patches that show a surface in a view, finest first. `cellSize` is in CSS pixels. */
export function planPatches(
  view: MapView,
  surface: Extent,
  cellSize: number,
  detail: 'sharp' | 'draft',
): Patch[] {
  const pixel = 360 / view.worldSize;
  const margin = detail === 'draft' ? draftMargin : 0;
  const margins = [view.width, view.height].map((length) => margin * length * pixel);
  const [west, south, east, north] = boxOf(view.extent);
  const seen: Box = [west - margins[0], south - margins[1], east + margins[0], north + margins[1]];
  const [x, y] = [longitudeNear((west + east) / 2, view.centre[0]), northing(view.centre[1])];
  const side = pixel * cellSize * (detail === 'draft' ? 2 : 1);

  const patches: Patch[] = [];
  for (let step = 0; step < mostPatches; step++) {
    const reach = farStep ** step * (nearReach + margin) * Math.max(view.width, view.height) * pixel;
    const near =
      step === mostPatches - 1 ? seen : overlap(seen, [x - reach, y - reach, x + reach, y + reach]);
    const box = near && visiblePart(near, boxOf(surface));
    const isCovered = (patch: Patch): boolean => `${overlap(patch.box, box!)}` === `${box}`;
    if (box && !patches.some(isCovered))
      patches.push(patchOver(box, side * farStep ** step, mostCells[detail]));
  }
  return patches;
}

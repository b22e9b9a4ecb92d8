import type { Position } from 'geojson';
import { degreeLabel, tickSize } from './guides.js';
import type { Box } from './mask.js';
import { muted, type Sheet } from './sheet.js';
import type { WorldMap } from './world-map.js';

/** Grey, to show on both ends of any colour scale. */
const lineColour = [150, 153, 163, 90];
/** In a figure's units: from a line's end to the middle of its label. */
const [labelAcross, labelDown] = [24, 13];

function multiplesWithin(step: number, low: number, high: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => (first + k) * step);
}

/** Meridians and parallels over a world map, labelled outside its rim. */
export function drawGraticule(sheet: Sheet, map: WorldMap, box: Box, unit: number): void {
  const [west, south, east, north] = map.raster.extent;
  const { project, line } = map.placement(box);
  const parallels = multiplesWithin(north - south > 60 ? 30 : 10, south, north);
  // On a polar map the last meridian would be the first again.
  const meridians = multiplesWithin(map.isPolar ? 30 : 60, west, east - (map.isPolar ? 1e-6 : 0));
  const [outer, inner] = map.isPolar && north <= 0 ? [north, south] : [south, north];
  const lines = [
    ...meridians.map((x) => [outer, inner].map((y) => [x, y])),
    ...parallels.map((y) => [west, east].map((x) => [x, y])),
  ];
  sheet.stroke(lines.map(line), box, 0.6 * unit, lineColour);

  /** Writes beyond the end of a line, in a direction. */
  function label(text: string, end: Position, [across, down]: readonly number[]): void {
    const [x, y] = project(end);
    const place: [number, number] = [x + across * labelAcross * unit, y + (4 + down * labelDown) * unit];
    sheet.text(text, place, { size: tickSize * unit, colour: muted, align: 0.5 });
  }
  for (const x of meridians) {
    const [[x0, y0], [x1, y1]] = [project([x, inner]), project([x, outer])];
    const length = Math.hypot(x1 - x0, y1 - y0);
    label(degreeLabel(x, 'WE'), [x, outer], map.isPolar ? [(x1 - x0) / length, (y1 - y0) / length] : [0, 1]);
  }
  for (const y of map.isPolar ? [] : parallels)
    if (Math.abs(y) < 90) label(degreeLabel(y, 'SN'), [west, y], [-1 - Math.abs(y) / 120, 0]);
}

import type { Position } from 'geojson';
import { columnPosition, rowPosition } from '../../raster/cells.js';
import type { Raster } from '../../raster/raster.js';
import { sum } from '../../support/arrays.js';
import { colourRamp, type ColourScale, rampIndex, rampSize, scalePosition } from '../colour-scale.js';
import type { Colour } from '../schemes.js';
import { type Box, fillMask, type Mask, type Point } from './mask.js';
import { type Placement, type PointsInput, thickness, upright } from './shapes.js';
import { ink, muted, type Sheet } from './sheet.js';
import type { WorldMap } from './world-map.js';

/** From a place in cells to a value: the nearest cell's, or a blend of those nearby that are not NaN. */
function sampler({ values, width, height }: Raster): (u: number, v: number, reach: number) => number {
  return (u, v, reach) => {
    let [total, weights] = [0, 0];
    for (let row = Math.max(0, Math.ceil(v - 0.5 - reach)); row < Math.min(height, v - 0.5 + reach); row++) {
      const rowWeight = reach - Math.abs(row + 0.5 - v);
      const end = Math.min(width, u - 0.5 + reach);
      for (let column = Math.max(0, Math.ceil(u - 0.5 - reach)); column < end; column++) {
        const value = values[row * width + column];
        const weight = rowWeight * (reach - Math.abs(column + 0.5 - u));
        if (Number.isNaN(value) || weight <= 0) continue;
        total += weight * value;
        weights += weight;
      }
    }
    return total / weights;
  };
}

/** Paints a raster over a box, within `clip` where there is one. `window` also has the holes too thin to show. */
function drawSurface(
  sheet: Sheet,
  raster: Raster,
  box: Box,
  { project, cellAt }: Placement,
  { scale, smooth, clip, window = clip }: { scale: ColourScale; smooth: boolean; clip?: Mask; window?: Mask },
): void {
  const [ramp, indexOf, blendAt] = [colourRamp(scale), rampIndex(scale), sampler(raster)];
  const [across, up] = [raster.width / box.width, raster.height / box.height];
  // Where cells are finer than pixels, a wider blend keeps every cell in the picture.
  const reach = Math.max(1, Math.min(across, up));
  const centreIsClipped = (column: number, row: number): boolean => {
    const [x, y] = project([columnPosition(raster, column + 0.5), rowPosition(raster, row + 0.5)]);
    const pixel = Math.floor(y - box.top) * box.width + Math.floor(x - box.left);
    return window !== undefined && window.coverage[pixel] < 0.999;
  };

  sheet.image(box, (set) => {
    for (let y = 0; y < box.height; y++) {
      for (let x = 0; x < box.width; x++) {
        const coverage = clip?.coverage[y * box.width + x] ?? 1;
        if (coverage < 1e-3) continue;
        const [u, v] = cellAt(x + 0.5, y + 0.5);
        if (Number.isNaN(u)) continue;
        const [column, row] = [Math.floor(u), Math.floor(v)];
        let value = raster.values[row * raster.width + column];
        if (!Number.isNaN(value)) value = smooth ? blendAt(u, v, reach) : value;
        // A cell that straddles the outline borrows from its neighbours, or the edge would be a staircase.
        else if (centreIsClipped(column, row)) {
          value = blendAt(u, v, reach);
          if (Number.isNaN(value)) value = blendAt(u, v, 3 * reach);
        }
        if (!Number.isNaN(value)) set(x, y, ramp, 4 * indexOf(value), coverage);
      }
    }
  });
}

/** What a figure shows, in the raster's coordinates. */
export interface Contents {
  readonly scale: ColourScale;
  readonly smooth: boolean;
  readonly outline?: Position[][][];
  readonly contours?: Position[][];
  readonly points?: PointsInput;
  /** Present where the map is drawn under a projection. */
  readonly world?: WorldMap;
}

/** Beyond this many, dots shrink and fade, so that the colours beneath still show. Set by eye. */
const fullSizeDots = 2000;

function* projected({ x, y }: PointsInput, project: (position: Position) => Point): Iterable<Point> {
  for (let i = 0; i < x.length; i++) yield project([x[i], y?.[i] ?? 0]);
}

/** Marks stand out from the low end of a scale, with a halo by which they show on the rest. */
const onDark = { mark: [255, 255, 255, 225], halo: [0, 0, 0, 80], outline: ink };
/** A ragged coast in ink would pass for high values. */
const onPale = { mark: [0, 0, 0, 225], halo: [255, 255, 255, 160], outline: muted };

function markColours(scale: ColourScale): Record<keyof typeof onDark, Colour> {
  const ramp = colourRamp(scale);
  const [low, middle, high] = [0, rampSize / 2, rampSize - 1].map(
    (index) => sum(ramp.subarray(4 * index, 4 * index + 3)) / 3,
  );
  // On a diverging scale, most of a map is near the pale middle.
  return low > 127 || (middle > 200 && high < 127) ? onPale : onDark;
}

/** The stretches of a ring between its seams. */
function withoutSeams(ring: readonly Position[], { isSeam }: Placement): Position[][] {
  const stretches: Position[][] = [];
  ring.forEach((position, i) => {
    if (i === 0 || isSeam?.(ring[i - 1], position)) stretches.push([position]);
    else stretches.at(-1)!.push(position);
  });
  return stretches.filter((stretch) => stretch.length > 1);
}

export function drawMap(sheet: Sheet, raster: Raster, box: Box, contents: Contents, unit: number): void {
  const { world } = contents;
  const placement = world?.placement(box) ?? upright(raster, box);
  const { project, line } = placement;
  const contours = contents.contours?.map(line);
  const polygons = contents.outline ?? (world && [[world.rim]]);
  // Merged districts leave slivers between them, which would show as stray lines.
  const outline = polygons?.flatMap((rings) =>
    rings.filter((ring, i) => i === 0 || thickness(line(ring)) >= 1),
  );
  const clip = outline && fillMask(outline.map(line), box, 'evenodd');
  const rings = polygons?.flat();
  const window = rings && rings.length > outline!.length ? fillMask(rings.map(line), box, 'evenodd') : clip;
  drawSurface(sheet, raster, box, placement, { ...contents, clip, window });
  const colours = markColours(contents.scale);
  if (contours) {
    sheet.stroke(contours, box, 2 * unit, colours.halo);
    sheet.stroke(contours, box, 0.8 * unit, colours.mark);
  }
  if (contents.points) {
    const crowding = Math.max(1, contents.points.x.length / fullSizeDots);
    const [radius, opacity] = [unit * Math.max(0.4, crowding ** -0.25), 0.8 * crowding ** -0.4];
    const count = contents.points.x.length;
    const halo = { radius: radius * 1.6, opacity, colour: colours.halo };
    sheet.dots(projected(contents.points, project), count, box, halo);
    sheet.dots(projected(contents.points, project), count, box, { radius, opacity, colour: colours.mark });
  }
  if (outline) {
    const bleed = Math.ceil(unit);
    const [width, height] = [box.width + 2 * bleed, box.height + 2 * bleed];
    const around = { left: box.left - bleed, top: box.top - bleed, width, height };
    sheet.stroke(
      outline.flatMap((ring) => withoutSeams(ring, placement)).map(line),
      around,
      unit,
      colours.outline,
    );
  }
}

/** So many marks of a rug on one pixel make it black, and more would only swell an SVG. */
const mostRugMarks = 16;

/** A raster on the line: a curve with the colours beneath it, and the points as a rug. */
export function drawCurve(sheet: Sheet, raster: Raster, box: Box, contents: Contents, unit: number): void {
  const [position, placement] = [scalePosition(contents.scale), upright(raster, box)];
  const [right, bottom] = [box.left + box.width, box.top + box.height];
  const heights = Array.from(raster.values, (value) => bottom - (position(value) || 0) * box.height);
  const offsets = contents.smooth ? [0.5] : [0, 1];
  const curve = heights.flatMap((y, i) =>
    offsets.map((offset): Point => [box.left + ((i + offset) / raster.width) * box.width, y]),
  );
  const beneath: Point[] = [
    [box.left, bottom],
    [box.left, heights[0]],
    ...curve,
    [right, heights.at(-1)!],
    [right, bottom],
  ];
  drawSurface(sheet, raster, box, placement, { ...contents, clip: fillMask([beneath], box, 'evenodd') });
  sheet.stroke([curve], { left: 0, top: 0, width: sheet.width, height: sheet.height }, 1.2 * unit, ink);
  const marks = new Uint32Array(box.width + 1);
  for (const [x] of contents.points ? projected(contents.points, placement.project) : []) {
    if (!(x >= box.left && x <= right) || ++marks[Math.round(x) - box.left] > mostRugMarks) continue;
    sheet.rectangle({ left: x, top: bottom + 2 * unit, width: unit / 2, height: 5 * unit }, [0, 0, 0, 90]);
  }
}

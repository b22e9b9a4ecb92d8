import type { Position } from 'geojson';
import type { Raster } from '../../raster/raster.js';
import { type ColourScale, scalePosition } from '../colour-scale.js';
import { type Box, dotMask, fillMask, type Point, strokeMask } from './mask.js';
import { type PointsInput, projector } from './shapes.js';
import { ink, type Sheet } from './sheet.js';
import { drawSurface } from './surface.js';

/** What a figure shows, in the raster's coordinates. */
export interface Contents {
  readonly scale: ColourScale;
  readonly smooth: boolean;
  readonly outline?: Position[][];
  readonly contours?: Position[][];
  readonly points?: PointsInput;
}

/** Beyond this many, dots shrink and fade, so that the colours beneath still show. Set by eye. */
const fullSizeDots = 2000;

function* projected({ x, y }: PointsInput, project: (position: Position) => Point): Iterable<Point> {
  for (let i = 0; i < x.length; i++) yield project([x[i], y?.[i] ?? 0]);
}

export function drawMap(sheet: Sheet, raster: Raster, box: Box, contents: Contents, unit: number): void {
  const project = projector(raster, box);
  const [outline, contours] = [contents.outline, contents.contours].map((rings) =>
    rings?.map((ring) => ring.map(project)),
  );
  drawSurface(sheet, raster, box, { ...contents, clip: outline && fillMask(outline, box, 'evenodd') });
  // Light marks on a dark halo show on any colour.
  if (contours) {
    sheet.paint(strokeMask(contours, box, 2 * unit), [0, 0, 0, 90]);
    sheet.paint(strokeMask(contours, box, 0.8 * unit), [255, 255, 255, 230]);
  }
  if (contents.points) {
    const crowding = Math.max(1, contents.points.x.length / fullSizeDots);
    const [radius, opacity] = [unit * Math.max(0.4, crowding ** -0.25), 0.8 * crowding ** -0.4];
    sheet.paint(dotMask(projected(contents.points, project), box, radius * 1.6, opacity), [0, 0, 0, 70]);
    sheet.paint(dotMask(projected(contents.points, project), box, radius, opacity), [255, 255, 255, 220]);
  }
  if (outline) {
    const bleed = Math.ceil(unit);
    const [width, height] = [box.width + 2 * bleed, box.height + 2 * bleed];
    const around = { left: box.left - bleed, top: box.top - bleed, width, height };
    sheet.paint(strokeMask(outline, around, unit), ink);
  }
}

/** A raster on the line: a curve with the colours beneath it, and the points as a rug. */
export function drawCurve(sheet: Sheet, raster: Raster, box: Box, contents: Contents, unit: number): void {
  const [position, project] = [scalePosition(contents.scale), projector(raster, box)];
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
  drawSurface(sheet, raster, box, { ...contents, clip: fillMask([beneath], box, 'evenodd') });
  sheet.paint(
    strokeMask([curve], { left: 0, top: 0, width: sheet.width, height: sheet.height }, 1.2 * unit),
    ink,
  );
  for (const [x] of contents.points ? projected(contents.points, project) : []) {
    if (!(x >= box.left && x <= right)) continue;
    sheet.rectangle({ left: x, top: bottom + 2 * unit, width: unit / 2, height: 5 * unit }, [0, 0, 0, 90]);
  }
}

import { parallelScale } from '../../geometry/geographic/degrees.js';
import { degreeLength } from '../../geometry/geographic/projection.js';
import { yToRow } from '../../raster/cells.js';
import type { Raster } from '../../raster/raster.js';
import { colourRamp, type ColourScale, openEnds, rampSize } from '../colour-scale.js';
import { scaleNote } from '../legend.js';
import { formatNumber, roundValues, scaleTicks, type Tick } from '../ticks.js';
import type { Box, Point } from './mask.js';
import { faint, ink, muted, type Sheet } from './sheet.js';
import { textWidth } from './text.js';

/** The size of tick labels, in a figure's units. */
export const tickSize = 11;

export function degreeLabel(value: number, [negative, positive]: string): string {
  const wrapped = value - 360 * Math.round(value / 360);
  const side = Math.abs(wrapped) % 180 < 1e-9 ? '' : wrapped < 0 ? negative : positive;
  return `${formatNumber(Math.abs(wrapped), 9)}°${side}`;
}

/** Round coordinates along x (0) or y (1), for an axis that is `length` units long. */
export function axisTicks(raster: Raster, axis: 0 | 1, length: number): Tick[] {
  const [low, high] = [raster.extent[axis], raster.extent[axis + 2]];
  const toRow = yToRow(raster);
  const values = roundValues(low, high, Math.max(1, Math.round(length / 90)));
  return values.slice(0, length < 40 ? 1 : undefined).map((value) => ({
    label: raster.projection ? degreeLabel(value, axis ? 'SN' : 'WE') : formatNumber(value),
    position: axis ? toRow(value) / raster.height : (value - low) / (high - low),
  }));
}

/** Faint lines across a box, labelled below it and to its left. */
export function drawGrid(sheet: Sheet, box: Box, [across, up]: readonly Tick[][], unit: number): void {
  const style = { size: tickSize * unit, colour: muted };
  const thickness = 0.6 * unit;
  for (const { label, position } of across) {
    const x = box.left + position * box.width;
    sheet.rectangle(
      { ...box, left: x - thickness / 2, width: thickness, height: box.height + 6 * unit },
      faint,
    );
    sheet.text(label, [x, box.top + box.height + 20 * unit], {
      ...style,
      align: 0.5,
      maxWidth: 80 * unit,
    });
  }
  for (const { label, position } of up) {
    const [left, y] = [box.left - 6 * unit, box.top + (1 - position) * box.height];
    sheet.rectangle({ left, top: y - thickness / 2, width: box.width + 6 * unit, height: thickness }, faint);
    sheet.text(label, [left - 5 * unit, y + 4 * unit], { ...style, align: 1 });
  }
}

/** A scale bar holds only where east-west lengths vary by less than this factor over the map. */
const mostScaleChange = 1.15;

/** A round distance of at most `room` pixels, from a point at its left end. Only a geographic map has one. */
export function drawScaleBar(
  sheet: Sheet,
  raster: Raster,
  map: Box,
  [x, y]: Point,
  room: number,
  unit: number,
): void {
  const [west, south, east, north] = raster.extent;
  const scales = [south, north, Math.min(Math.max(0, south), north)].map(parallelScale);
  if (!raster.projection || !(Math.max(...scales) < mostScaleChange * Math.min(...scales))) return;
  const metresPerPixel = ((east - west) * parallelScale((south + north) / 2) * degreeLength('m')) / map.width;
  const power = 10 ** Math.floor(Math.log10(room * metresPerPixel));
  const metres = power * ([5, 2].find((factor) => factor * power <= room * metresPerPixel) ?? 1);
  const [length, thickness] = [metres / metresPerPixel, 1.2 * unit];
  sheet.rectangle({ left: x, top: y - thickness, width: length, height: thickness }, ink);
  for (const left of [x, x + length - thickness]) {
    sheet.rectangle({ left, top: y - 5 * unit, width: thickness, height: 5 * unit }, ink);
  }
  const label = metres < 1000 ? `${formatNumber(metres)} m` : `${formatNumber(metres / 1000)} km`;
  sheet.text(label, [x + length / 2, y + 17 * unit], {
    size: tickSize * unit,
    colour: muted,
    align: 0.5,
  });
}

/** A colour bar that fills a box, with its label above and its ticks below. */
export function drawColourBar(sheet: Sheet, box: Box, scale: ColourScale, label: string, unit: number): void {
  const { left, top, width, height } = box;
  const ramp = colourRamp(scale);
  const colour = (index: number): number[] => [...ramp.subarray(4 * index, 4 * index + 4)];
  sheet.image(box, (set) => {
    for (let x = 0; x < width; x++) {
      for (let y = 0; y < height; y++) set(x, y, ramp, 4 * Math.floor((rampSize * (x + 0.5)) / width), 1);
    }
  });
  const [lowTip, highTip] = openEnds(scale).map((isOpen) => (isOpen ? height : 0));
  const [right, middle, bottom] = [left + width, top + height / 2, top + height];
  const ends: Point[][] = [
    [
      [left, bottom],
      [left - lowTip, middle],
      [left, top],
    ],
    [
      [right, top],
      [right + highTip, middle],
      [right, bottom],
    ],
  ];
  const around = {
    left: left - 2 * height,
    top: top - height,
    width: width + 4 * height,
    height: 3 * height,
  };
  ends.forEach((end, i) => sheet.fill(end, around, colour(i * (rampSize - 1))));
  // A scheme's pale end would be lost on the paper.
  sheet.stroke([[...ends.flat(), ends[0][0]]], around, 0.5 * unit, muted);
  const [note, baseline] = [scaleNote(scale), top - 9 * unit];
  const maxWidth = width - textWidth(note && `  ${note}`, tickSize * unit);
  sheet.text(label, [left, baseline], { size: 13 * unit, colour: ink, maxWidth });
  sheet.text(note, [left + width, baseline], { size: tickSize * unit, colour: muted, align: 1 });
  for (const tick of scaleTicks(scale, width / (0.6 * tickSize * unit))) {
    const x = left + tick.position * (width - unit);
    sheet.rectangle({ left: x, top: top + height, width: 0.8 * unit, height: 4 * unit }, muted);
    const style = { size: tickSize * unit, colour: muted, align: 0.5 } as const;
    sheet.text(tick.label, [x, top + height + 17 * unit], style);
  }
}

import { yToRow } from '../../raster/cells.js';
import type { Raster } from '../../raster/raster.js';
import { colourRamp, type ColourScale, rampSize } from '../colour-scale.js';
import { formatNumber, roundValues, scaleTicks, type Tick } from '../ticks.js';
import type { Box } from './mask.js';
import { faint, ink, muted, type Sheet } from './sheet.js';
import { drawText } from './text.js';

/** The size of tick labels, in a figure's units. */
export const tickSize = 11;

function degrees(value: number, [negative, positive]: string): string {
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
    label: raster.projection ? degrees(value, axis ? 'SN' : 'WE') : formatNumber(value),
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
    drawText(sheet, label, [x, box.top + box.height + 20 * unit], {
      ...style,
      align: 0.5,
      maxWidth: 80 * unit,
    });
  }
  for (const { label, position } of up) {
    const [left, y] = [box.left - 6 * unit, box.top + (1 - position) * box.height];
    sheet.rectangle({ left, top: y - thickness / 2, width: box.width + 6 * unit, height: thickness }, faint);
    drawText(sheet, label, [left - 5 * unit, y + 4 * unit], { ...style, align: 1 });
  }
}

/** A colour bar that fills a box, with its label above and its ticks below. */
export function drawColourBar(sheet: Sheet, box: Box, scale: ColourScale, label: string, unit: number): void {
  const { left, top, width, height } = box;
  const ramp = colourRamp(scale);
  for (let x = 0; x < width; x++) {
    const start = 4 * Math.floor((rampSize * (x + 0.5)) / width);
    sheet.rectangle({ left: left + x, top, width: 1, height }, [...ramp.subarray(start, start + 4)]);
  }
  drawText(sheet, label, [left, top - 9 * unit], { size: 13 * unit, colour: ink, maxWidth: width });
  for (const tick of scaleTicks(scale, width / (0.6 * tickSize * unit))) {
    const x = left + tick.position * (width - unit);
    sheet.rectangle({ left: x, top: top + height, width: 0.8 * unit, height: 4 * unit }, muted);
    const style = { size: tickSize * unit, colour: muted, align: 0.5 };
    drawText(sheet, tick.label, [x, top + height + 17 * unit], style);
  }
}

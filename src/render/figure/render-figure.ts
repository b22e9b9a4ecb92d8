import type { GeoJSON } from 'geojson';
import type { Raster } from '../../raster/raster.js';
import { checkNames, flag, numberBetween } from '../../support/options.js';
import { checkRaster } from '../check-raster.js';
import { colourOptionNames, type ColourOptions, resolveScale } from '../colour-scale.js';
import { openRings } from '../isolines.js';
import { intensityLabel, optionalText } from '../legend.js';
import type { Pixels } from '../pixels.js';
import { scaleTicks } from '../ticks.js';
import { axisTicks, drawColourBar, drawGrid, tickSize } from './guides.js';
import { drawCurve, drawMap, type Layers } from './layers.js';
import { aspectRatio, checkPoints, type PointsInput, ringsOf } from './shapes.js';
import { ink, muted, Sheet } from './sheet.js';
import { drawText, textWidth } from './text.js';

export interface FigureOptions extends ColourOptions {
  readonly title?: string;
  readonly subtitle?: string;
  /** The words on the colour scale. The default is "Points per km²", or per whatever unit the raster has. */
  readonly label?: string;
  /** The window as GeoJSON polygons, as from `pattern.outline()`. The map is clipped to it. */
  readonly outline?: GeoJSON;
  /** Drawn as dots, as from `pattern.columns()`. */
  readonly points?: PointsInput;
  /** Drawn as lines, as from `contours()`. */
  readonly contours?: GeoJSON;
  /** Blends between cell centres. The default is true unless the cells are coarse enough to be meant as blocks. */
  readonly smooth?: boolean;
  /** In pixels, from 200 to 6,000. The default is 1,600. The height follows from the map's shape. */
  readonly width?: number;
}

const optionNames = ['title', 'subtitle', 'label', 'outline', 'points', 'contours', 'smooth', 'width'];

// Lengths are in units of 1/800 of the figure's width.
const [sheetUnits, margin, mostMapHeight, curveHeight] = [800, 36, 720, 340];

/** A finished figure, with axes and a labelled colour scale, as opaque pixels. It needs no canvas. */
export function renderFigure(raster: Raster, options: FigureOptions = {}): Pixels {
  checkRaster(raster, 'renderFigure');
  checkNames(options, [...optionNames, ...colourOptionNames], 'renderFigure');
  const width = Math.round(numberBetween('width', options.width ?? 1600, 200, 6000));
  const [title, subtitle] = [
    optionalText('title', options.title),
    optionalText('subtitle', options.subtitle),
  ];
  const onLine =
    raster.height === 1 && !raster.projection && raster.extent[1] === 0 && raster.extent[3] === 1;
  const label =
    optionalText('label', options.label) ?? (onLine ? 'Points per unit length' : intensityLabel(raster));
  const layers: Layers = {
    // A curve's height is read from zero.
    scale: resolveScale(onLine ? [raster, { values: [0] }] : [raster], options),
    smooth: flag('smooth', options.smooth ?? Math.max(raster.width, raster.height) > 48),
    outline: options.outline === undefined ? undefined : ringsOf('outline', options.outline),
    contours:
      options.contours === undefined ? undefined : openRings(raster, ringsOf('contours', options.contours)),
    points: options.points === undefined ? undefined : checkPoints(options.points),
  };

  const unit = width / sheetUnits;
  const pixels = (units: number): number => Math.max(1, Math.round(units * unit));
  const aspect = aspectRatio(raster);
  const heightFor = (room: number): number => (onLine ? curveHeight : Math.min(mostMapHeight, room / aspect));
  const up = onLine ? scaleTicks(layers.scale, 60) : axisTicks(raster, 1, heightFor(sheetUnits - 3 * margin));
  const gutter = 11 + Math.max(0, ...up.map((tick) => textWidth(tick.label, tickSize)));
  const room = sheetUnits - 2 * margin - gutter;
  const [mapWidth, mapHeight] = [onLine ? room : Math.min(room, mostMapHeight * aspect), heightFor(room)];
  const top = margin + (title ? 32 : 0) + (subtitle ? 22 : 0) + (title || subtitle ? 12 : 0);
  const left = margin + gutter + (room - mapWidth) / 2;
  const box = { left: pixels(left), top: pixels(top), width: pixels(mapWidth), height: pixels(mapHeight) };
  const barTop = top + mapHeight + 66;
  const bar = {
    left: pixels(margin + gutter + room / 2 - 200),
    top: pixels(barTop),
    width: pixels(400),
    height: pixels(12),
  };

  const sheet = new Sheet(width, pixels(barTop + 24 + margin));
  const heading = (text: string, baseline: number, size: number, colour = ink): void =>
    drawText(sheet, text, [margin * unit, baseline * unit], {
      size: size * unit,
      colour,
      maxWidth: width - 2 * margin * unit,
    });
  if (title) heading(title, margin + 18, 23);
  if (subtitle) heading(subtitle, margin + (title ? 42 : 12), 13.5, muted);
  drawGrid(sheet, box, [axisTicks(raster, 0, mapWidth), up], unit);
  (onLine ? drawCurve : drawMap)(sheet, raster, box, layers, unit);
  drawColourBar(sheet, bar, layers.scale, label, unit);
  return { data: sheet.data, width: sheet.width, height: sheet.height };
}

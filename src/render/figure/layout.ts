import type { GeoJSON } from 'geojson';
import { aspectRatio } from '../../raster/grid-options.js';
import type { Raster } from '../../raster/raster.js';
import { flag, numberBetween } from '../../support/options.js';
import { colourOptionNames, type ColourOptions, resolveScale } from '../colour-scale.js';
import { openRings } from '../isolines.js';
import { intensityLabel, optionalText } from '../legend.js';
import { scaleTicks } from '../ticks.js';
import { type Contents, drawCurve, drawMap } from './contents.js';
import { drawGraticule } from './graticule.js';
import { axisTicks, drawColourBar, drawGrid, drawScaleBar, tickSize } from './guides.js';
import { checkPoints, type PointsInput, polygonsOf } from './shapes.js';
import { ink, muted, type Sheet } from './sheet.js';
import { textWidth } from './text.js';
import { WorldMap } from './world-map.js';

export interface FigureOptions extends ColourOptions {
  readonly title?: string;
  readonly subtitle?: string;
  /** The words on the colour scale. The default is "Points per km²", or per whatever unit the raster has. */
  readonly label?: string;
  /** What is summed in place of points, as from `pattern.amount`. The label is then "megawatts per km²". */
  readonly amount?: string;
  /** The window as GeoJSON polygons, as from `pattern.outline()`. The map is clipped to it. */
  readonly outline?: GeoJSON;
  /** Drawn as dots, as from `pattern.columns()`. */
  readonly points?: PointsInput;
  /** Drawn as lines, as from `contours()`. */
  readonly contours?: GeoJSON;
  /** Blends between cell centres. The default is true unless the cells are coarse enough to be meant as blocks. */
  readonly smooth?: boolean;
  /** In pixels, from 200 to 6,000. The default is 1,600, or 1,000 for each of several panels. The height follows from the map's shape. */
  readonly width?: number;
}

export const panelOptionNames = [
  'title',
  'subtitle',
  'label',
  'amount',
  'outline',
  'points',
  'contours',
  'smooth',
  ...colourOptionNames,
];

// Lengths are in units of 1/800 of the figure's width.
const [sheetUnits, margin, mostMapHeight, curveHeight, barLength, scaleBarRoom] = [
  800, 36, 720, 340, 400, 100,
];
/** In pixels. */
export const [usualWidth, leastWidth, greatestWidth] = [1600, 200, 6000];
/** A grid with no more cells along a side is taken for quadrats, and drawn as blocks. */
const mostBlocks = 48;

function readContents(raster: Raster, options: FigureOptions, onLine: boolean): Contents {
  const { smooth, outline, contours, points } = options;
  return {
    // A curve's height is read from zero.
    scale: resolveScale(onLine ? [raster, { values: [0] }] : [raster], options),
    smooth: flag('smooth', smooth ?? Math.max(raster.width, raster.height) > mostBlocks),
    outline: outline === undefined ? undefined : polygonsOf('outline', outline),
    contours: contours === undefined ? undefined : openRings(raster, polygonsOf('contours', contours).flat()),
    points: points === undefined ? undefined : checkPoints(points),
    world: WorldMap.of(raster),
  };
}

/** The size of one map's figure in pixels, and how to draw it on any sheet of that size. */
export function layOut(
  raster: Raster,
  options: FigureOptions,
): { width: number; height: number; draw: (sheet: Sheet) => void } {
  const width = Math.round(numberBetween('width', options.width ?? usualWidth, leastWidth, greatestWidth));
  const title = optionalText('title', options.title);
  const subtitle = optionalText('subtitle', options.subtitle);
  const { extent, projection } = raster;
  const onLine = raster.height === 1 && !projection && extent[1] === 0 && extent[3] === 1;
  const amount = optionalText('amount', options.amount);
  const label =
    optionalText('label', options.label) ?? intensityLabel({ unit: raster.unit, amount }, onLine ? 1 : 2);
  const contents = readContents(raster, options, onLine);

  const unit = width / sheetUnits;
  const pixels = (units: number): number => Math.max(1, Math.round(units * unit));
  const { world } = contents;
  const aspect = world?.aspect ?? aspectRatio(extent, projection);
  const heightFor = (room: number): number => (onLine ? curveHeight : Math.min(mostMapHeight, room / aspect));
  const up = onLine
    ? scaleTicks(contents.scale, 60)
    : axisTicks(raster, 1, heightFor(sheetUnits - 3 * margin));
  const gutter = 11 + Math.max(0, ...up.map((tick) => textWidth(tick.label, tickSize)));
  // A polar map has labels all round.
  const room = sheetUnits - 2 * margin - (world?.isPolar ? 2 : 1) * gutter;
  const [mapWidth, mapHeight] = [onLine ? room : Math.min(room, mostMapHeight * aspect), heightFor(room)];
  const top =
    margin +
    (title ? 32 : 0) +
    (subtitle ? 22 : 0) +
    (title || subtitle ? 12 : 0) +
    (world?.isPolar ? 16 : 0);
  const left = margin + gutter + (room - mapWidth) / 2;
  const box = { left: pixels(left), top: pixels(top), width: pixels(mapWidth), height: pixels(mapHeight) };
  const barTop = top + mapHeight + 66;
  const barLeft = margin + gutter + room / 2 - barLength / 2;
  const bar = { left: pixels(barLeft), top: pixels(barTop), width: pixels(barLength), height: pixels(12) };

  const draw = (sheet: Sheet): void => {
    const heading = (text: string, baseline: number, size: number, colour = ink): void =>
      sheet.text(text, [margin * unit, baseline * unit], {
        size: size * unit,
        colour,
        maxWidth: width - 2 * margin * unit,
      });
    if (title) heading(title, margin + 18, 23);
    if (subtitle) heading(subtitle, margin + (title ? 42 : 12), 13.5, muted);
    if (!world) drawGrid(sheet, box, [axisTicks(raster, 0, mapWidth), up], unit);
    (onLine ? drawCurve : drawMap)(sheet, raster, box, contents, unit);
    if (world) drawGraticule(sheet, world, box, unit);
    drawColourBar(sheet, bar, contents.scale, label, unit);
    drawScaleBar(
      sheet,
      raster,
      box,
      [bar.left + bar.width + 36 * unit, bar.top + bar.height],
      scaleBarRoom * unit,
      unit,
    );
  };
  return { width, height: pixels(barTop + 24 + margin), draw };
}

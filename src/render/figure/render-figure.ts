import type { Raster } from '../../raster/raster.js';
import type { Warning } from '../../support/errors.js';
import { checkNames } from '../../support/options.js';
import { checkRaster } from '../check-raster.js';
import { optionalText } from '../legend.js';
import type { Pixels } from '../pixels.js';
import { type FigureOptions, layOut, panelOptionNames } from './layout.js';
import type { Point } from './mask.js';
import { PixelSheet } from './pixel-sheet.js';
import type { Sheet } from './sheet.js';
import { SvgSheet } from './svg-sheet.js';
import { missingGlyphs } from './text.js';

/** One of several maps in a figure. Its options take the place of the figure's. */
export interface FigurePanel extends Omit<FigureOptions, 'width'> {
  readonly raster: Raster;
}

export interface Figure extends Pixels {
  warnings: Warning[];
}

type Panel = FigurePanel & FigureOptions;

/** In pixels, for each of several panels. */
const panelWidth = 1000;
/** More panels than this go in rows. */
const mostInOneRow = 3;
/** So many of the missing characters are enough to show which script they are from. */
const mostNamed = 8;

function readPanels(owner: string, maps: Raster | readonly FigurePanel[], options: FigureOptions): Panel[] {
  const isPanels = Array.isArray(maps) && maps.length > 0;
  const panels: FigurePanel[] = isPanels ? maps : [{ raster: maps as Raster }];
  for (const panel of panels) {
    checkRaster(panel?.raster, owner);
    checkNames(panel, ['raster', ...panelOptionNames], `a panel of ${owner}`);
  }
  checkNames(options, [...panelOptionNames, 'width'], owner);
  const width = options.width ?? (panels.length > 1 ? panelWidth : undefined);
  return panels.map((panel) => ({ ...options, ...panel, width }));
}

/** Draws each panel on a sheet of its own, and those side by side on one. */
function compose<Kind extends Sheet & { paste(other: Kind, corner: Point): void }>(
  panels: readonly Panel[],
  Paper: new (width: number, height: number) => Kind,
): { whole: Kind; sheets: Kind[] } {
  const sheets = panels.map((panel) => {
    const { width, height, draw } = layOut(panel.raster, panel);
    const sheet = new Paper(width, height);
    draw(sheet);
    return sheet;
  });
  if (sheets.length === 1) return { whole: sheets[0], sheets };
  const across = sheets.length <= mostInOneRow ? sheets.length : Math.ceil(Math.sqrt(sheets.length));
  const [width, height] = [sheets[0].width, Math.max(...sheets.map((sheet) => sheet.height))];
  const whole = new Paper(across * width, Math.ceil(sheets.length / across) * height);
  sheets.forEach((sheet, i) => whole.paste(sheet, [(i % across) * width, Math.floor(i / across) * height]));
  return { whole, sheets };
}

function glyphWarning(missing: readonly string[], numberedTitles: readonly string[]): Warning {
  const named = `${missing.slice(0, mostNamed).join(' ')}${missing.length > mostNamed ? ' and more' : ''}`;
  const key = numberedTitles.map((title, i) => `${i + 1} is ${JSON.stringify(title)}`).join(', ');
  const message =
    `The figure's font lacks ${named}. ${key && `The panels are numbered: ${key}. `}` +
    'An SVG figure can show any script.';
  return { code: 'missing-glyphs', message };
}

/** A finished figure, with axes and a labelled colour scale, as opaque pixels. It needs no canvas. */
export function renderFigure(maps: Raster | readonly FigurePanel[], options: FigureOptions = {}): Figure {
  const panels = readPanels('renderFigure', maps, options);
  const titles = panels.map(({ title }) => optionalText('title', title) ?? '');
  const needsNumbers = panels.length > 1 && titles.some((title) => missingGlyphs(title).length > 0);
  const shown = needsNumbers
    ? panels.map((panel, i) => ({ ...panel, title: `${i + 1}. ${titles[i]}` }))
    : panels;
  const { whole, sheets } = compose(shown, PixelSheet);
  const missing = [...new Set(sheets.flatMap((sheet) => [...sheet.missing]))];
  const warnings = missing.length > 0 ? [glyphWarning(missing, needsNumbers ? titles : [])] : [];
  return { data: whole.data, width: whole.width, height: whole.height, warnings };
}

/** The same figure as SVG markup. Text stays text, in any script, and lines stay lines. */
export function figureSvg(maps: Raster | readonly FigurePanel[], options: FigureOptions = {}): string {
  return compose(readPanels('figureSvg', maps, options), SvgSheet).whole.markup();
}

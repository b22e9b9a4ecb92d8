import type { Raster } from '../index.js';
import { encodePng } from '../io/index.js';
import { greatestWidth, leastWidth, usualWidth } from '../render/figure/layout.js';
import {
  colourScale,
  contours,
  type FigureOptions,
  type FigurePanel,
  figureSvg,
  renderFigure,
} from '../render/index.js';
import { cached } from '../support/cache.js';
import { numberBetween } from '../support/options.js';
import type { Product } from './encode.js';
import { pick, type Values } from './flags.js';

/** The colour flags that were given. The others must not hide a command's own choices. */
const colourOptions = (values: Values): FigureOptions =>
  pick(values, 'scheme', 'transform', 'domain') as FigureOptions;

/** Fails before the work on flags that would fail in the drawing. */
export function checkColours(values: Values): void {
  numberBetween('pixels', values.pixels ?? usualWidth, leastWidth, greatestWidth);
  const anyRaster: Raster = { values: Float64Array.of(1), width: 1, height: 1, extent: [0, 0, 1, 1] };
  colourScale(anyRaster, colourOptions(values));
}

function panelsOf({ maps, leadsWithFirst, title, subtitle, context }: Product): FigurePanel[] {
  const { pattern, values } = context;
  const { mass, levels, dots, layer } = values;
  const shown = leadsWithFirst ? maps.slice(0, 1) : maps;
  const shared: FigureOptions = {
    ...colourOptions(values),
    outline: pattern.dimension > 1 ? pattern.outline() : undefined,
    points: dots ? pattern.columns() : undefined,
  };
  const scales = new Map<string, FigureOptions>();
  const scaleOf = (series: string, scheme: FigureOptions['scheme']): FigureOptions =>
    cached(scales, series, () =>
      colourScale(
        shown.flatMap(([, map]) => (map.series === series ? (map.data as Raster) : [])),
        { transform: 'auto', scheme, ...colourOptions(values) },
      ),
    );
  return shown.map(([name, { data, figure, series }]) => ({
    raster: data as Raster,
    title: shown.length > 1 || layer || series ? [title, name].filter(Boolean).join(': ') : title,
    subtitle,
    transform: 'auto',
    ...figure,
    ...shared,
    ...(series && scaleOf(series, figure?.scheme)),
    ...((mass ?? levels) && { contours: contours(data as Raster, { mass, levels, antimeridian: 'keep' }) }),
  }));
}

/** A PNG with a panel for each map. What its font cannot show is added to the run's warnings. */
export function drawPng(product: Product): Uint8Array {
  const figure = renderFigure(panelsOf(product), { width: product.context.values.pixels });
  const isNew = ({ code }: { code: string }): boolean => product.warnings.every((each) => each.code !== code);
  product.warnings.push(...figure.warnings.filter(isNew));
  return encodePng(figure);
}

export function drawSvg(product: Product): Uint8Array {
  return new TextEncoder().encode(figureSvg(panelsOf(product), { width: product.context.values.pixels }));
}

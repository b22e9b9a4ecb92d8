import type { FeatureCollection, MultiPolygon } from 'geojson';
import type { Raster } from '../raster/raster.js';
import { range } from '../support/arrays.js';
import { optionError, tooLarge } from '../support/errors.js';
import { checkNames, invalidOption, isList, oneOf } from '../support/options.js';
import { mention, worded } from '../support/wording.js';
import { checkRaster } from './check-raster.js';
import { massLevels, measurer } from './contour-levels.js';
import { tracer } from './contour-rings.js';

export interface ContourOptions {
  /** Values of the raster. Give these or `mass`. */
  readonly levels?: ArrayLike<number>;
  /** Shares such as [0.5, 0.95]: each gives the smallest region that holds that much of the raster's mass. */
  readonly mass?: ArrayLike<number>;
  /** With `levels`: whether a region covers the values 'above' its level (the default) or 'below' it. */
  readonly side?: 'above' | 'below';
  /** Outer rings run anticlockwise in 'rfc7946' (the default), and clockwise for 'd3' and Observable Plot. */
  readonly winding?: 'rfc7946' | 'd3';
  /** 'cut' (the default) splits regions at 180°, as RFC 7946 asks. 'keep' lets longitudes run past it. */
  readonly antimeridian?: 'cut' | 'keep';
}

export interface ContourProperties {
  level: number;
  /** The area of the cells within, on the ground for a geographic raster. */
  area: number;
  /** The share of the mass within, where the raster has a mass. With the `mass` option, the share asked for. */
  mass?: number;
}

/** One feature for each level or share, in the order given. A region may be empty. */
export type Contours = FeatureCollection<MultiPolygon, ContourProperties>;

const mostLevels = 1000;

function numbers(name: string, list: unknown, expected: string, fits: (value: number) => boolean): number[] {
  if (!isList(list)) throw invalidOption(name, 'a list of numbers', list);
  if (list.length > mostLevels) {
    throw tooLarge(worded`${mention(name)} has ${list.length} entries, over the limit of ${mostLevels}.`);
  }
  return Array.from(list, (value, i) => {
    if (typeof value === 'number' && fits(value)) return value;
    throw invalidOption(`${name}[${i}]`, expected, value);
  });
}

const isShare = (value: number): boolean => value > 0 && value <= 1;

/** The regions of a raster above some levels, or that hold some shares of its mass. NaN cells lie in none. */
export function contours(raster: Raster, options: ContourOptions): Contours {
  checkRaster(raster, 'contours');
  checkNames(options, ['levels', 'mass', 'side', 'winding', 'antimeridian'], 'contours');
  const sign = oneOf('side', options.side ?? 'above', ['above', 'below']) === 'above' ? 1 : -1;
  const winding = oneOf('winding', options.winding ?? 'rfc7946', ['rfc7946', 'd3']);
  const cut = oneOf('antimeridian', options.antimeridian ?? 'cut', ['cut', 'keep']) === 'cut';
  if ((options.levels === undefined) === (options.mass === undefined)) {
    const message = worded`contours needs either ${mention('levels')} or ${mention('mass')}, such as [0.95].`;
    throw optionError(message);
  }
  const shares =
    options.mass === undefined ? undefined : numbers('mass', options.mass, 'above 0 and at most 1', isShare);
  if (shares && sign < 0)
    throw invalidOption('side', worded`'above' when ${mention('mass')} is given`, options.side);

  // The region below a level is the region above it in the negated raster.
  const surface =
    sign > 0 ? raster : { ...raster, values: Float64Array.from(raster.values, (value) => -value) };
  const above = measurer(surface);
  const total = sign * above(-Infinity).mass;
  const hasMass = range(raster.values)[0] >= 0 && total > 0 && total < Infinity;
  if (shares && !hasMass) {
    const fault = 'Contours by mass need finite values that are not negative and not all zero';
    throw optionError(worded`${fault}. Give ${mention('levels')} for this raster.`);
  }
  const levels = shares
    ? massLevels(raster, shares)
    : numbers('levels', options.levels, 'a finite number', Number.isFinite);

  const trace = tracer(surface, cut);
  const features = levels.map((level, i): Contours['features'][number] => {
    const { area, mass } = above(sign * level);
    const coordinates = trace(sign * level);
    if (winding === 'd3') for (const ring of coordinates.flat()) ring.reverse();
    return {
      type: 'Feature',
      properties: { level, area, ...(hasMass && { mass: shares?.[i] ?? Math.abs(mass) / total }) },
      geometry: { type: 'MultiPolygon', coordinates },
    };
  });
  return { type: 'FeatureCollection', features };
}

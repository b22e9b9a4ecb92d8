import type { Raster } from '../raster/raster.js';
import { checkNames, flag, invalidOption, isList, oneOf } from '../support/options.js';
import { checkRaster } from './check-raster.js';
import { checkScheme, type Scheme, schemeColour } from './schemes.js';

/** How values become colours. It is plain data, and serves as options to whatever paints. */
export interface ColourScale {
  /** The default is 'inferno'. */
  readonly scheme: Scheme;
  /** The default is 'linear'. */
  readonly transform: 'linear' | 'sqrt' | 'log';
  /** The values at the scheme's two ends. Those beyond take the end's colour. */
  readonly domain: readonly [number, number];
  readonly reverse: boolean;
}

export type ColourOptions = Partial<ColourScale>;

export const colourOptionNames = ['scheme', 'transform', 'domain', 'reverse'];

export const rampSize = 256;

/** A kernel's tails fall without end, and below this share of the mean they would take up the whole scale. */
const logFloor = 0.01;

type Valued = { readonly values: ArrayLike<number> };

function fitDomain(rasters: readonly Valued[], transform: ColourScale['transform']): [number, number] {
  let [low, high, mean, count] = [Infinity, -Infinity, 0, 0];
  for (const { values } of rasters) {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (!Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
      mean += (Math.max(value, 0) - mean) / ++count;
    }
  }
  // Rounding noise on a constant surface is not to be stretched over the scheme.
  const flat = !(high - low > 1e-9 * Math.abs(high));
  if (transform === 'log') {
    if (!(mean * logFloor > 0)) return [1, 10];
    return [flat ? high / 10 : Math.max(low, mean * logFloor), high];
  }
  if (flat) return high > 0 ? [0, high] : high < 0 && high > -Infinity ? [high, 0] : [0, 1];
  return [low > 0 && low < high / 10 ? 0 : low, high];
}

function checkDomain(domain: unknown, transform: ColourScale['transform']): [number, number] {
  const [low, high] = isList(domain) && domain.length === 2 ? Array.from(domain as number[]) : [];
  if (!(Number.isFinite(low) && Number.isFinite(high) && low < high)) {
    throw invalidOption('domain', '[low, high], two finite numbers in rising order', domain);
  }
  if (transform === 'log' && low <= 0) throw invalidOption('domain', "above 0 on a 'log' scale", domain);
  return [low, high];
}

/** Fills in what the options leave open. The caller has checked the rasters and the options' names. */
export function resolveScale(rasters: readonly Valued[], options: ColourOptions): ColourScale {
  const transform = oneOf('transform', options.transform ?? 'linear', ['linear', 'sqrt', 'log']);
  const fit = options.domain === undefined && rasters.length > 0;
  return {
    scheme: checkScheme(options.scheme ?? 'inferno'),
    transform,
    domain: fit ? fitDomain(rasters, transform) : checkDomain(options.domain, transform),
    reverse: flag('reverse', options.reverse),
  };
}

/** One scale that spans a raster, or several, so that their colours can be compared. */
export function colourScale(rasters: Raster | readonly Raster[], options: ColourOptions = {}): ColourScale {
  checkNames(options, colourOptionNames, 'colourScale');
  const list: readonly Raster[] = Array.isArray(rasters) ? rasters : [rasters];
  for (const raster of list) checkRaster(raster, 'colourScale');
  return resolveScale(list, options);
}

/** The scale's 256 colours from low to high, as RGBA bytes. */
export function colourRamp({ scheme, reverse }: ColourOptions = {}): Uint8ClampedArray<ArrayBuffer> {
  const checked = checkScheme(scheme ?? 'inferno');
  const ramp = new Uint8ClampedArray(4 * rampSize);
  for (let i = 0; i < rampSize; i++) {
    ramp.set(schemeColour(checked, (reverse ? rampSize - 1 - i : i) / (rampSize - 1)), 4 * i);
  }
  return ramp;
}

const transforms = {
  // Halved, so that no difference overflows.
  linear: (value: number): number => value / 2,
  sqrt: (value: number): number => Math.sign(value) * Math.sqrt(Math.abs(value)),
  log: (value: number): number => Math.log(Math.max(value, 0)),
};

/** From a value to its place on the scale, from 0 to 1. NaN stays NaN. */
export function scalePosition({ transform, domain }: ColourScale): (value: number) => number {
  const apply = transforms[transform];
  const low = apply(domain[0]);
  const length = apply(domain[1]) - low || Number.MIN_VALUE;
  return (value) => Math.min(1, Math.max(0, (apply(value) - low) / length));
}

/** From a value other than NaN to the index of its colour in the ramp. */
export function rampIndex(scale: ColourScale): (value: number) => number {
  const position = scalePosition(scale);
  return (value) => Math.round(position(value) * (rampSize - 1));
}

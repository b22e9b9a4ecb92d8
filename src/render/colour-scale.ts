import type { Raster } from '../raster/raster.js';
import { checkNames, flag, invalidOption, isList, oneOf } from '../support/options.js';
import { checkRaster } from './check-raster.js';
import {
  type Curve,
  differ,
  type Domain,
  fitAuto,
  fitBreaks,
  fitDomain,
  survey,
  type Valued,
} from './fit-scale.js';
import { checkScheme, type Scheme, schemeColour } from './schemes.js';

/** How values become colours. It is plain data, and serves as options to whatever paints. */
export interface ColourScale {
  /** The default is 'inferno'. */
  readonly scheme: Scheme;
  readonly transform: Curve | 'quantile';
  /** The values at the scheme's two ends. Those beyond take the end's colour. */
  readonly domain: readonly [number, number];
  readonly reverse: boolean;
  /** On a 'quantile' scale: the rising values that lie at even steps between the domain's ends. */
  readonly breaks?: readonly number[];
  /** Set where values run past an end of the domain. Legends draw that end as an arrow. */
  readonly beyond?: 'low' | 'high' | 'both';
}

export interface ColourOptions extends Partial<Omit<ColourScale, 'transform'>> {
  /** The default is 'linear'. 'auto' picks 'linear', 'sqrt' or 'log', and a domain, so that the structure shows. */
  readonly transform?: ColourScale['transform'] | 'auto';
}

export const colourOptionNames = ['scheme', 'transform', 'domain', 'reverse', 'breaks', 'beyond'];
export const transformNames = ['auto', 'linear', 'sqrt', 'log', 'quantile'] as const;

export const rampSize = 256;

function checkDomain(domain: unknown, transform: ColourOptions['transform']): Domain {
  const [low, high] = isList(domain) && domain.length === 2 ? Array.from(domain as number[]) : [];
  if (!(Number.isFinite(low) && Number.isFinite(high) && low < high)) {
    throw invalidOption('domain', '[low, high], two finite numbers in rising order', domain);
  }
  if (transform === 'log' && low <= 0) throw invalidOption('domain', "above 0 on a 'log' scale", domain);
  return [low, high];
}

/** Those of the breaks that lie inside the domain, which may have been narrowed since they were fitted. */
function checkBreaks(breaks: unknown, [low, high]: Domain): number[] {
  const list = isList(breaks) ? Array.from(breaks as number[]) : [NaN];
  if (list.every((value, i) => Number.isFinite(value) && (i === 0 || value > list[i - 1]))) {
    return list.filter((value) => value > low && value < high);
  }
  throw invalidOption('breaks', 'finite numbers in rising order, as from colourScale', breaks);
}

function endsPassed(rasters: readonly Valued[], [low, high]: Domain): ColourScale['beyond'] {
  const found = survey(rasters);
  const [below, above] = [differ(found.low, low), differ(high, found.high)];
  return below && above ? 'both' : below ? 'low' : above ? 'high' : undefined;
}

/** Fills in what the options leave open. The caller has checked the rasters and the options' names. */
export function resolveScale(rasters: readonly Valued[], options: ColourOptions): ColourScale {
  const asked = oneOf('transform', options.transform ?? 'linear', transformNames);
  const fit = options.domain === undefined && rasters.length > 0;
  const given = fit ? undefined : checkDomain(options.domain, asked);
  const { transform, domain } =
    asked === 'auto'
      ? fitAuto(rasters, given)
      : { transform: asked, domain: given ?? fitDomain(rasters, asked) };
  const beyond =
    options.beyond === undefined
      ? endsPassed(rasters, domain)
      : oneOf('beyond', options.beyond, ['low', 'high', 'both']);
  const breaks = (): number[] =>
    checkBreaks(options.breaks ?? (rasters.length > 0 ? fitBreaks(rasters, domain) : undefined), domain);
  return {
    scheme: checkScheme(options.scheme ?? 'inferno'),
    transform,
    domain,
    reverse: flag('reverse', options.reverse),
    ...(transform === 'quantile' && { breaks: breaks() }),
    ...(beyond && { beyond }),
  };
}

/** Whether values run past the low end of a scale, and past its high end. */
export const openEnds = ({ beyond }: ColourScale): [boolean, boolean] => [
  beyond === 'low' || beyond === 'both',
  beyond === 'high' || beyond === 'both',
];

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

const curves = {
  // Halved, so that no difference overflows.
  linear: (value: number): number => value / 2,
  sqrt: (value: number): number => Math.sign(value) * Math.sqrt(Math.abs(value)),
  log: (value: number): number => Math.log(Math.max(value, 0)),
};

/** Counts the stops up to a value, and runs straight between them. */
function stepsAlong(stops: readonly number[]): (value: number) => number {
  return (value) => {
    let [below, above] = [0, stops.length - 1];
    while (above - below > 1) {
      const middle = (below + above) >>> 1;
      if (stops[middle] <= value) below = middle;
      else above = middle;
    }
    return below + (value / 2 - stops[below] / 2) / (stops[above] / 2 - stops[below] / 2 || Number.MIN_VALUE);
  };
}

/** From a value to its place on the scale, from 0 to 1. NaN stays NaN. */
export function scalePosition({ transform, domain, breaks = [] }: ColourScale): (value: number) => number {
  const apply = transform === 'quantile' ? stepsAlong([domain[0], ...breaks, domain[1]]) : curves[transform];
  const low = apply(domain[0]);
  const length = apply(domain[1]) - low || Number.MIN_VALUE;
  return (value) => Math.min(1, Math.max(0, (apply(value) - low) / length));
}

/** From a value other than NaN to the index of its colour in the ramp. */
export function rampIndex(scale: ColourScale): (value: number) => number {
  const position = scalePosition(scale);
  return (value) => Math.round(position(value) * (rampSize - 1));
}

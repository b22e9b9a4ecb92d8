import {
  interpolateBlues,
  interpolateCividis,
  interpolateGreens,
  interpolateGreys,
  interpolateInferno,
  interpolateMagma,
  interpolatePlasma,
  interpolatePurples,
  interpolateRdBu,
  interpolateReds,
  interpolateTurbo,
  interpolateViridis,
  interpolateYlGnBu,
  interpolateYlOrRd,
} from 'd3-scale-chromatic';
import { invalidOption, oneOf } from '../support/options.js';

/** For paper: from nearly white through red to nearly black, darkening all the way, so that it also prints in grey. */
const ember = [
  '#fffcf3',
  '#fde8b4',
  '#fdbd80',
  '#f9875f',
  '#e4515f',
  '#b3357a',
  '#7a2282',
  '#431172',
  '#140e36',
];

const interpolators = {
  inferno: interpolateInferno,
  magma: interpolateMagma,
  plasma: interpolatePlasma,
  viridis: interpolateViridis,
  cividis: interpolateCividis,
  turbo: interpolateTurbo,
  ylorrd: interpolateYlOrRd,
  ylgnbu: interpolateYlGnBu,
  blues: interpolateBlues,
  greens: interpolateGreens,
  greys: interpolateGreys,
  purples: interpolatePurples,
  reds: interpolateReds,
  rdbu: interpolateRdBu,
};

export type SchemeName = keyof typeof interpolators | 'ember';

/** A name, or two or more evenly spaced colours written as '#rrggbb' or '#rrggbbaa'. */
export type Scheme = SchemeName | readonly string[];

/** The names that `scheme` takes. */
export const schemes = /* @__PURE__ */ Object.keys(interpolators).concat('ember') as readonly SchemeName[];

/** Red, green, blue and alpha, each from 0 to 255. */
export type Colour = readonly number[];

function parseColour(css: string): Colour {
  if (css.startsWith('rgb')) return [...css.match(/[\d.]+/g)!.map(Number), 255];
  return [1, 3, 5, 7].map((start) => parseInt(css.slice(start, start + 2) || 'ff', 16));
}

export function checkScheme(scheme: unknown): Scheme {
  if (!Array.isArray(scheme)) return oneOf('scheme', scheme, schemes);
  const isHex = (each: unknown): boolean => typeof each === 'string' && /^#([\da-f]{2}){3,4}$/i.test(each);
  if (scheme.length > 1 && Array.from(scheme).every(isHex)) return [...scheme];
  throw invalidOption('scheme', "a name, or two or more colours such as '#ff8800' or '#ff880080'", scheme);
}

/** The colour at `share` of the way along a scheme. */
export function schemeColour(scheme: Scheme, share: number): Colour {
  if (scheme === 'ember') return schemeColour(ember, share);
  if (typeof scheme === 'string') return parseColour(interpolators[scheme](share));
  const place = share * (scheme.length - 1);
  const index = Math.min(Math.floor(place), scheme.length - 2);
  const [from, to] = [parseColour(scheme[index]), parseColour(scheme[index + 1])];
  return from.map((channel, i) => channel + (to[i] - channel) * (place - index));
}

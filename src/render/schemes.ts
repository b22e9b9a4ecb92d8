import { color, hsl, type RGBColor } from 'd3-color';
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
import { invalidOption, isList, oneOf } from '../support/options.js';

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

/** A name, or two or more evenly spaced colours as in CSS, or as `[r, g, b]` or `[r, g, b, a]` from 0 to 255. */
export type Scheme = SchemeName | readonly (string | ArrayLike<number>)[];

/** The names that `scheme` takes. */
export const schemes = /* @__PURE__ */ Object.keys(interpolators).concat('ember') as readonly SchemeName[];

/** Red, green, blue and alpha, each from 0 to 255. */
export type Colour = readonly number[];

const channelsOf = ({ r, g, b }: RGBColor): number[] => [r, g, b];

/** rgb() and hsl(), with commas or spaces. d3-color knows only the commas, and forgets the colour where alpha is 0. */
function parseFunction(name: string, inside: string): Colour | undefined {
  const parts = inside.trim().split(/\s*[\s,/]\s*/);
  const read = (part = '', whole = 255): number =>
    /^[+-]?(\d+(\.\d*)?|\.\d+)(%|deg)?$/.test(part)
      ? parseFloat(part) * (part.endsWith('%') ? whole / 100 : 1)
      : NaN;
  const [first, second, third, alpha = '1'] = parts;
  const numbers =
    name === 'rgb'
      ? [read(first), read(second), read(third)]
      : [read(first, NaN), read(second, 100), read(third, 100)];
  if (parts.length > 4 || numbers.some(Number.isNaN)) return undefined;
  const channels =
    name === 'rgb'
      ? numbers
      : channelsOf(
          hsl(numbers[0], numbers[1] / 100, numbers[2] / 100)
            .clamp()
            .rgb(),
        );
  return [...channels, 255 * read(alpha, 1)].map((channel) => Math.min(255, Math.max(0, channel)));
}

function parseCss(css: string): Colour | undefined {
  const [, name, inside] = /^(rgb|hsl)a?\((.*)\)$/.exec(css) ?? [];
  if (name) return parseFunction(name, inside);
  const [, opaque = css, alpha = 'ff'] =
    /^(#\w{6})([\da-f]{2})$/.exec(css) ?? /^(#\w{3})([\da-f])$/.exec(css) ?? [];
  const parsed = color(opaque)?.rgb();
  return parsed?.opacity === 1 ? [...channelsOf(parsed), parseInt(alpha.padEnd(2, alpha), 16)] : undefined;
}

const isClear = (given: unknown): boolean => typeof given === 'string' && /^\s*transparent\s*$/i.test(given);

/** Undefined for what is no colour. */
function parseColour(given: unknown): Colour | undefined {
  if (isClear(given)) return [0, 0, 0, 0];
  const colour = typeof given === 'string' ? parseCss(given.trim().toLowerCase()) : given;
  if (!isList(colour) || colour.length < 3 || colour.length > 4) return undefined;
  const channels = [...Array.from(colour), 255].slice(0, 4);
  return channels.every((each): each is number => typeof each === 'number' && each >= 0 && each <= 255)
    ? channels
    : undefined;
}

export function checkScheme(scheme: unknown): Scheme {
  if (!Array.isArray(scheme)) return oneOf('scheme', scheme, schemes);
  const examples = "such as '#ff8800', 'orange', 'rgb(255 136 0 / 50%)' or [255, 136, 0]";
  if (scheme.length < 2) throw invalidOption('scheme', `a name, or two or more colours ${examples}`, scheme);
  return Array.from(scheme, (each: string | ArrayLike<number>, i) => {
    if (!parseColour(each)) throw invalidOption(`scheme[${i}]`, `a colour ${examples}`, each);
    return typeof each === 'string' ? each : Array.from(each);
  });
}

/** The colour at `share` of the way along a scheme. */
export function schemeColour(scheme: Scheme, share: number): Colour {
  if (scheme === 'ember') return schemeColour(ember, share);
  if (typeof scheme === 'string') return parseColour(interpolators[scheme](share))!;
  const place = share * (scheme.length - 1);
  const index = Math.min(Math.floor(place), scheme.length - 2);
  const ends = scheme.slice(index, index + 2);
  // As in a CSS gradient, 'transparent' fades its neighbour out, and does not darken it.
  const [from, to] = ends.map((end, k) =>
    isClear(end) ? [...parseColour(ends[1 - k])!.slice(0, 3), 0] : parseColour(end)!,
  );
  return from.map((channel, i) => channel + (to[i] - channel) * (place - index));
}

import type { Colour } from '../schemes.js';
import { superscripts } from '../ticks.js';
import { glyphs, outlines, unitsPerEm } from './glyphs.js';
import { fillMask, type Mask, type Point } from './mask.js';

export interface TextStyle {
  /** The height of the em, in pixels. */
  readonly size: number;
  readonly colour: Colour;
  /** The share of the text that lies left of its anchor: 0 by default, ½ to centre it. */
  readonly align?: 0 | 0.5 | 1;
  /** Wider text shrinks a little, and is then cut short. */
  readonly maxWidth?: number;
}

/** A glyph, and its place in ems. */
interface Letter {
  readonly glyph: string;
  readonly scale: number;
  readonly rise: number;
}

const curveSteps = 4;
/** No line has room for more. */
const mostCharacters = 400;
/** From here on in Unicode come the scripts of East Asia and the emoji, which are an em wide. */
const firstWide = '\u2e80';

const charactersOf = (text: string): string[] =>
  [...text.normalize().replace(/\s+/g, ' ')].slice(0, mostCharacters);

/** A character that the font lacks falls back on its base letters, which also turns a superscript into a digit. */
function lettersOf(character: string): Letter[] {
  const parts = [
    ...(glyphs[character] ? character : character.normalize('NFKD').replace(/[\p{M}\p{C}]/gu, '')),
  ];
  const [scale, rise] = superscripts.includes(character) ? [0.7, 0.33] : [1, 0];
  if (parts.every((part) => glyphs[part])) return parts.map((part) => ({ glyph: glyphs[part], scale, rise }));
  // It keeps the room that it would take, so that both kinds of sheet have one layout.
  const glyph = character < firstWide ? glyphs['?'] : glyphs['?'].replace(/\d+/, `${unitsPerEm}`);
  return [{ glyph, scale, rise }];
}

/** The characters that would be drawn as "?", or without their accents. */
export function missingGlyphs(text: string): string[] {
  const isDrawn = (character: string): boolean => character in glyphs || /[\p{Cc}\p{Cf}]/u.test(character);
  return charactersOf(text).filter((each) => !isDrawn(each) && ![...each.normalize('NFKC')].every(isDrawn));
}

const advance = ({ glyph, scale }: Letter): number => (scale * parseInt(glyph)) / unitsPerEm;
const ems = (characters: readonly string[]): number =>
  characters.flatMap(lettersOf).reduce((total, each) => total + advance(each), 0);

export function textWidth(text: string, size: number): number {
  return size * ems(charactersOf(text));
}

/** As much of a text as fits its room, and the size at which it does. */
export function fitText(text: string, style: TextStyle): { text: string; size: number } {
  const { maxWidth = Infinity } = style;
  let characters = charactersOf(text);
  const size = Math.max(0.7 * style.size, Math.min(style.size, maxWidth / ems(characters)));
  while (characters.length > 1 && size * ems(characters) > maxWidth + 1e-6) {
    characters = [...characters.slice(0, -2), '…'];
  }
  return { text: characters.join(''), size };
}

const numbersIn = (text: string): number[] => text.match(/-?\d+/g)!.map(Number);

function outlineRing(outline: string, start: Point, scale: number): Point[] {
  const ring = [start];
  for (const [command] of outline.matchAll(/[LQ][^LQ]+/g)) {
    const [x, y] = ring.at(-1)!;
    const [dx, dy, nextX, nextY] = numbersIn(command).map((step) => step * scale);
    if (command[0] === 'Q') {
      for (let step = 1; step <= curveSteps; step++) {
        const t = step / curveSteps;
        ring.push([x + t * (2 - t) * dx + t * t * nextX, y - t * (2 - t) * dy - t * t * nextY]);
      }
    } else ring.push([x + dx, y - dy]);
  }
  return ring;
}

function glyphRings(glyph: string, [x, y]: Point, scale: number): Point[][] {
  const [, ...uses] = glyph.split(',').map(numbersIn);
  return uses.map(([index, dx, dy]) => outlineRing(outlines[index], [x + dx * scale, y - dy * scale], scale));
}

/** One line of text, anchored on its baseline. */
export function textMask(given: string, [x, y]: Point, style: TextStyle): Mask {
  const { text, size } = fitText(given, style);
  const start = x - (style.align ?? 0) * textWidth(text, size);
  let pen = start;
  const rings = [...text].flatMap(lettersOf).flatMap((letter) => {
    const origin: Point = [pen, Math.round(y) - letter.rise * size];
    pen += size * advance(letter);
    return glyphRings(letter.glyph, origin, (letter.scale * size) / unitsPerEm);
  });
  const box = {
    left: Math.floor(start - size / 2),
    top: Math.floor(y - 1.2 * size),
    width: Math.ceil(pen - start + size) + 1,
    height: Math.ceil(1.6 * size) + 2,
  };
  return fillMask(rings, box, 'nonzero');
}

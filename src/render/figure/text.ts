import type { Colour } from '../schemes.js';
import { superscripts } from '../ticks.js';
import { glyphs, unitsPerEm } from './glyphs.js';
import { fillMask, type Point } from './mask.js';
import type { Sheet } from './sheet.js';

export interface TextStyle {
  /** The height of the em, in pixels. */
  readonly size: number;
  readonly colour: Colour;
  /** The share of the text that lies left of its anchor: 0 by default, ½ to centre it. */
  readonly align?: number;
  /** Wider text shrinks a little, and is then cut short. */
  readonly maxWidth?: number;
}

/** A glyph, and its place in ems. */
interface Letter {
  readonly outline: string;
  readonly scale: number;
  readonly rise: number;
}

const curveSteps = 4;

function toLetters(text: string): Letter[] {
  const characters = [
    ...text
      .normalize()
      .replace(/\s+/g, ' ')
      .replace(/[\p{M}\p{C}]/gu, ''),
  ];
  return characters.map((character) => {
    // A letter that the font lacks falls back on its base letter, which also turns a superscript into a digit.
    const outline = glyphs[character] ?? glyphs[character.normalize('NFKD')[0]] ?? glyphs['?'];
    return superscripts.includes(character)
      ? { outline, scale: 0.7, rise: 0.33 }
      : { outline, scale: 1, rise: 0 };
  });
}

const advance = ({ outline, scale }: Letter): number => (scale * parseInt(outline)) / unitsPerEm;
const ems = (letters: readonly Letter[]): number => letters.reduce((total, each) => total + advance(each), 0);

export function textWidth(text: string, size: number): number {
  return size * ems(toLetters(text));
}

function glyphRings(outline: string, [x, y]: Point, scale: number): Point[][] {
  const rings: Point[][] = [];
  for (const [command] of outline.matchAll(/[MLQ][^MLQ]+/g)) {
    const [dx, dy, nextX, nextY] = command.match(/-?\d+/g)!.map((step) => Number(step) * scale);
    if (command[0] === 'M') rings.push([]);
    const ring = rings.at(-1)!;
    if (command[0] === 'Q') {
      for (let step = 1; step <= curveSteps; step++) {
        const t = step / curveSteps;
        ring.push([x + t * (2 - t) * dx + t * t * nextX, y - t * (2 - t) * dy - t * t * nextY]);
      }
    } else ring.push([x + dx, y - dy]);
    [x, y] = ring.at(-1)!;
  }
  return rings;
}

/** One line of text, anchored on its baseline. */
export function drawText(sheet: Sheet, text: string, [x, y]: Point, style: TextStyle): void {
  const { colour, align = 0, maxWidth = Infinity } = style;
  let letters = toLetters(text.slice(0, 400));
  const size = Math.max(0.7 * style.size, Math.min(style.size, maxWidth / ems(letters)));
  while (letters.length > 1 && size * ems(letters) > maxWidth + 1e-6) {
    letters = [...letters.slice(0, -2), ...toLetters('…')];
  }
  const start = x - align * size * ems(letters);
  let pen = start;
  const rings = letters.flatMap((letter) => {
    const origin: Point = [pen, Math.round(y) - letter.rise * size];
    pen += size * advance(letter);
    return glyphRings(letter.outline, origin, (letter.scale * size) / unitsPerEm);
  });
  const box = {
    left: Math.floor(start - size / 2),
    top: Math.floor(y - 1.1 * size),
    width: Math.ceil(pen - start + size) + 1,
    height: Math.ceil(1.5 * size) + 2,
  };
  sheet.paint(fillMask(rings, box, 'nonzero'), colour);
}

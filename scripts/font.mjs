// Writes src/render/figure/glyphs.ts, the outlines that let figures carry text where there is no canvas.
//   npm install --no-save @fontsource/inter opentype.js && node scripts/font.mjs
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { format, resolveConfig } from 'prettier';

const require = createRequire(import.meta.url);
const unitsPerEm = 256;
const span = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, i) => String.fromCharCode(first + i));
const subsets = {
  latin: [...span(0x20, 0x7e), ...span(0xc0, 0xff), ...'°±·µ£€–—−‘’“”…©'],
  'latin-ext': [...'Łł'],
  greek: [...'λσρ'],
};

function encode(glyph, scale) {
  let [penX, penY] = [0, 0];
  const move = (x, y) => {
    const step = [Math.round(x * scale) - penX, Math.round(y * scale) - penY];
    [penX, penY] = [penX + step[0], penY + step[1]];
    return step;
  };
  const commands = glyph.path.commands.map(({ type, x, y, x1, y1 }) => {
    if (type === 'Z') return '';
    const steps = type === 'Q' ? [...move(x1, y1), ...move(x, y)] : move(x, y);
    return type === 'L' && steps.every((step) => step === 0) ? '' : type + steps.join(' ');
  });
  return Math.round(glyph.advanceWidth * scale) + commands.join('').replaceAll(' -', '-');
}

const glyphs = {};
for (const [subset, characters] of Object.entries(subsets)) {
  const file = require.resolve(`@fontsource/inter/files/inter-${subset}-400-normal.woff`);
  const font = require('opentype.js').parse(Uint8Array.from(readFileSync(file)).buffer);
  for (const character of characters) {
    if (!font.hasChar(character)) throw new Error(`The font lacks ${character}.`);
    glyphs[character] = encode(font.charToGlyph(character), unitsPerEm / font.unitsPerEm);
  }
}

const target = 'src/render/figure/glyphs.ts';
const source = `/*! Glyph outlines from Inter. Copyright 2016 The Inter Project Authors (https://github.com/rsms/inter).
    SIL Open Font License 1.1 (https://openfontlicense.org). */
// Written by scripts/font.mjs.

export const unitsPerEm = ${unitsPerEm};

/** The advance, then moves, lines and quadratic curves. Each point is a step from the last, with y up. */
export const glyphs: Readonly<Record<string, string>> = ${JSON.stringify(glyphs)};
`;
writeFileSync(target, await format(source, { ...(await resolveConfig(target)), filepath: target }));
copyFileSync(require.resolve('@fontsource/inter/LICENSE'), 'src/render/figure/OFL.txt');

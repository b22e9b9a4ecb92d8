// Writes src/render/figure/glyphs.ts, the outlines that let figures carry text where there is no canvas.
//   npm install --no-save @fontsource/inter opentype.js && node scripts/font.mjs
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { format, resolveConfig } from 'prettier';

const require = createRequire(import.meta.url);
const unitsPerEm = 256;
const span = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, i) => String.fromCharCode(first + i));
/** Those of these that the font has. */
const wanted = [
  ...[...span(0x20, 0x7e), ...span(0xc0, 0x17f), ...'¡¿«»§°±·µ£¥€–—−‘’‚“”„•…©®№ʻʼ'],
  // Latin for Romanian, Azerbaijani, Pinyin, African languages, Vietnamese and transliteration.
  ...[...span(0x218, 0x21b), ...span(0x1cd, 0x1dc), ...'ƏəƠơƯưƁɓƊɗƘƙƐɛƆɔǦǧǪǫ', ...span(0x1e00, 0x1ef9)],
  ...span(0x386, 0x3ce),
  // Cyrillic, with the letters of Ukrainian, Central Asia and Mongolia.
  ...[...span(0x400, 0x45f), ...'ҐґҒғҖҗҚқҢңҮүҰұҲҳҶҷҺһӘәӢӣӨөӮӯ'],
];

const fonts = ['latin', 'latin-ext', 'vietnamese', 'greek', 'cyrillic', 'cyrillic-ext'].map((subset) => {
  const file = require.resolve(`@fontsource/inter/files/inter-${subset}-400-normal.woff`);
  return require('opentype.js').parse(Uint8Array.from(readFileSync(file)).buffer);
});

const spaced = (numbers) => numbers.join(' ').replaceAll(' -', '-');

/** One closed outline, from its own start, so that it reads the same wherever a glyph puts it. */
function encodeOutline([start, ...commands], scale) {
  let pen = [0, 0];
  const move = (x, y) => {
    const from = pen;
    pen = [Math.round((x - start.x) * scale), Math.round((y - start.y) * scale)];
    return [pen[0] - from[0], pen[1] - from[1]];
  };
  const encoded = commands.map(({ type, x, y, x1, y1 }) => {
    const steps = type === 'Q' ? [...move(x1, y1), ...move(x, y)] : move(x, y);
    return steps.every((step) => step === 0) ? '' : type + spaced(steps);
  });
  return encoded.join('');
}

const outlines = [];
function encodeGlyph(glyph, scale) {
  const rings = [];
  for (const command of glyph.path.commands) {
    if (command.type === 'M') rings.push([]);
    if (command.type !== 'Z') rings.at(-1).push(command);
  }
  const uses = rings.map((ring) => {
    const outline = encodeOutline(ring, scale);
    if (!outlines.includes(outline)) outlines.push(outline);
    return spaced([outlines.indexOf(outline), Math.round(ring[0].x * scale), Math.round(ring[0].y * scale)]);
  });
  return [Math.round(glyph.advanceWidth * scale), ...uses].join();
}

const glyphs = {};
for (const character of wanted) {
  const font = fonts.find((each) => each.charToGlyphIndex(character) > 0);
  if (font) glyphs[character] = encodeGlyph(font.charToGlyph(character), unitsPerEm / font.unitsPerEm);
}

const target = 'src/render/figure/glyphs.ts';
const source = `/*! Glyph outlines from Inter. Copyright 2016 The Inter Project Authors (https://github.com/rsms/inter).
    SIL Open Font License 1.1 (https://openfontlicense.org). */
// Written by scripts/font.mjs.

export const unitsPerEm = ${unitsPerEm};

/** Lines and quadratic curves, shared among glyphs. Each point is a step from the last, with y up. */
export const outlines: readonly string[] = ${JSON.stringify(outlines)};

/** The advance, then for each outline its index and the x and y of its start. */
export const glyphs: Readonly<Record<string, string>> = ${JSON.stringify(glyphs)};
`;
writeFileSync(target, await format(source, { ...(await resolveConfig(target)), filepath: target }));
copyFileSync(require.resolve('@fontsource/inter/LICENSE'), 'src/render/figure/OFL.txt');

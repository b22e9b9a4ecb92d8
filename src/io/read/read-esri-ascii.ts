import type { Raster } from '../../raster/raster.js';
import { counted, describe } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { invalidFile } from './file.js';
import { parseNumber } from './numbers.js';
import type { Text } from './text.js';

const headerKey = /^(ncols|nrows|[xy]ll(corner|center|centre)|cellsize|d[xy]|nodata_value)$/i;
const longestWord = 1000;
/** The no-data value where the header gives none, by ESRI's description of the format. */
const usualNoData = -9999;

/** ArcGIS writes a decimal comma on systems set to one, and never a thousands mark. */
const parseValue = (word: string): number => parseNumber(word, word.includes(',') ? ',' : '.');
const isMissing = (word: string): boolean => /^([+-]?nan|na|null)$/i.test(word);

async function* wordsOf(text: Text): AsyncGenerator<string[]> {
  let pending = '';
  for await (const block of text.blocks) {
    const words = (pending + block).split(/\s+/);
    pending = words.pop()!;
    if (pending.length > longestWord) break;
    yield words[0] === '' ? words.slice(1) : words;
  }
  if (pending) yield [pending];
}

function readHeader(head: string): { raster: Raster; noData: number; wordCount: number } {
  const words = head.trim().split(/\s+/, 24);
  const header = new Map<string, number>();
  let wordCount = 0;
  for (; wordCount + 1 < words.length && headerKey.test(words[wordCount]); wordCount += 2) {
    header.set(words[wordCount].toLowerCase().replace('centre', 'center'), parseValue(words[wordCount + 1]));
  }
  if (wordCount === 0)
    throw invalidFile('The file is neither a GeoTIFF nor an ESRI ASCII grid, which starts with "ncols".');
  const need = (keys: string[], expected: string, accepts: (value: number) => boolean): number => {
    const value = header.get(keys.find((key) => header.has(key))!) ?? NaN;
    if (accepts(value)) return value;
    throw invalidFile(`The grid's header needs "${keys[0]}" with ${expected}.`);
  };
  const [width, height] = ['ncols', 'nrows'].map((key) =>
    need([key], 'a whole number above 0', (value) => Number.isInteger(value) && value > 0),
  );
  checkLimit('cells', width * height, 'Crop the raster to the window, or coarsen it.');
  const [[xmin, xmax], [ymin, ymax]] = ['x', 'y'].map((axis) => {
    const step = need(['cellsize', `d${axis}`], 'a positive number', (value) => value > 0);
    const given = need([`${axis}llcorner`, `${axis}llcenter`], 'a number', Number.isFinite);
    const low = header.has(`${axis}llcorner`) ? given : given - step / 2;
    return [low, low + step * (axis === 'x' ? width : height)];
  });
  const values = new Float64Array(width * height);
  const noData = header.get('nodata_value') ?? (header.has('nodata_value') ? NaN : usualNoData);
  return { raster: { values, width, height, extent: [xmin, ymin, xmax, ymax] }, noData, wordCount };
}

export async function readEsriAscii(text: Text): Promise<Raster> {
  const { raster, noData, wordCount } = readHeader(text.head);
  const { values, width, height } = raster;
  let cell = -wordCount;
  for await (const words of wordsOf(text)) {
    for (const word of words) {
      const at = cell++;
      if (at < 0 || at >= values.length) continue;
      const [row, column, value] = [Math.floor(at / width), at % width, parseValue(word)];
      if (Number.isNaN(value) && !isMissing(word)) {
        throw invalidFile(
          `Row ${row + 1}, column ${column + 1} of the grid holds ${describe(word)}, not a number.`,
        );
      }
      // Single-precision grids print their no-data value to one length in the header and another below.
      const isNoData = Math.abs(noData) > 1e30 ? Math.abs(value / noData - 1) < 1e-5 : value === noData;
      values[(height - 1 - row) * width + column] = isNoData ? NaN : value;
    }
  }
  if (cell === values.length) return raster;
  throw invalidFile(
    `The grid's header promises ${width} × ${height} values, but ${counted(cell, 'follows', 'follow')}.`,
  );
}

import { cellCentres } from '../../raster/cells.js';
import { describe } from '../../support/errors.js';
import { invalidOption, isList } from '../../support/options.js';
import { type Bands, namedBands } from './bands.js';
import { encodeLines, type FileBytes } from './bytes.js';

function cellText(value: number | string): string {
  if (typeof value === 'number') return Number.isNaN(value) ? '' : String(value);
  // Spreadsheets run text that starts like a formula, unless an apostrophe stands before it.
  const text = String(value ?? '');
  const inert = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) && !Number.isFinite(+text) ? `'${text}` : text;
  return /[",;\t\r\n]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** Columns of one length as CSV, with their names as the header. NaN is an empty field. */
export function writeTable(columns: Readonly<Record<string, ArrayLike<number | string>>>): FileBytes {
  const entries = Object.entries(columns ?? {});
  if (entries.length === 0) throw invalidOption('The first argument of writeTable', 'named columns', columns);
  const length = entries[0][1]?.length;
  for (const [name, column] of entries) {
    if (isList(column) && column.length === length) continue;
    throw invalidOption(`The column ${describe(name)}`, 'a list as long as the others', column);
  }
  function* lines(): Generator<string> {
    yield entries.map(([name]) => cellText(name)).join(',');
    for (let row = 0; row < length; row++) yield entries.map(([, column]) => cellText(column[row])).join(',');
  }
  return encodeLines(lines());
}

/** Headers for columns of values beside those of positions. A type may be called "x" or "X". */
export function valueHeaders(positions: readonly string[], names: readonly string[]): string[] {
  const taken = new Set([...positions, ...names].map((name) => name.toLowerCase()));
  return names.map((name) => {
    if (!positions.includes(name.toLowerCase())) return name;
    let header = `${name} value`;
    while (taken.has(header.toLowerCase())) header += ' value';
    taken.add(header.toLowerCase());
    return header;
  });
}

/** A row for each cell that has a value, from the top left: its centre, then a column for each band. */
export function writeCsv(bands: Bands): FileBytes {
  const named = namedBands(bands, 'writeCsv');
  const rasters = named.map(([, raster]) => raster);
  const { width, height, projection } = rasters[0];
  const centres = cellCentres(rasters[0]);
  const xs = Array.from(centres.x, String);
  function* lines(): Generator<string> {
    const positions = projection ? ['longitude', 'latitude'] : ['x', 'y'];
    yield [
      ...positions,
      ...valueHeaders(
        positions,
        named.map(([name]) => name),
      ).map(cellText),
    ].join(',');
    for (let row = height - 1; row >= 0; row--) {
      const y = String(centres.y[row]);
      for (let column = 0; column < width; column++) {
        let cells = '';
        for (const { values } of rasters) cells += `,${cellText(values[row * width + column])}`;
        if (cells.length > rasters.length) yield `${xs[column]},${y}${cells}`;
      }
    }
  }
  return encodeLines(lines());
}

import { cached } from '../../support/cache.js';
import { counted, describe, type Warning } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { invalidFile } from './file.js';
import type { NumberColumn } from './number-column.js';
import type { Cell } from './numbers.js';
import { cleanText, isBlank, placeNoun, type Table } from './table.js';

/** Rows that were left out because they lack something. */
export interface SkippedRows {
  /** 'coordinates', or the name of the column that is empty or unreadable. */
  readonly missing: string;
  /** The numbers of their lines, or of their features in GeoJSON, from 1. */
  readonly lines: number[];
}

export interface Wanted {
  /** The coordinates come first. */
  readonly numbers: readonly NumberColumn[];
  readonly dimension: number;
  /** The columns among `numbers` that may not be negative. */
  readonly weight?: NumberColumn;
  readonly amount?: NumberColumn;
  readonly labels: readonly number[];
  readonly limit: 'points' | 'vertices';
}

export interface Collected {
  readonly numbers: Float64Array[];
  readonly labels: string[][];
  readonly skipped: SkippedRows[];
  readonly warnings: Warning[];
}

/** With the cell that the first of them has in that column. */
type Gap = SkippedRows & { readonly example: Cell };

const linesShown = 10;

function grown(values: Float64Array, needed: number): Float64Array {
  if (needed <= values.length) return values;
  const larger = new Float64Array(Math.max(needed, 2 * values.length));
  larger.set(values);
  return larger;
}

function describeSkipped(table: Table, { missing, lines, example }: Gap): string {
  const noun = placeNoun(table);
  const more = lines.length > linesShown ? ` and ${counted(lines.length - linesShown, 'more', 'more')}` : '';
  return (
    `${counted(lines.length, noun === 'line' ? 'row' : noun)} without ` +
    `${missing === 'coordinates' ? missing : `a value for ${describe(missing)}`}: ` +
    `${noun}${lines.length > 1 ? 's' : ''} ${lines.slice(0, linesShown).join(', ')}${more}` +
    (cleanText(example) ? ` (the first holds ${describe(example)})` : '')
  );
}

/** Labels such as "Oak" and "oak." are kept apart, though they were probably meant as one. */
function similarLabelWarnings(name: string, labels: Iterable<string>): Warning[] {
  const seen = new Map<string, string>();
  for (const label of labels) {
    const twin = cached(seen, label.normalize('NFKC').toLowerCase().replace(/\.$/, ''), () => label);
    if (twin === label) continue;
    const message =
      `The column ${describe(name)} has both ${describe(twin)} and ${describe(label)}, which count as ` +
      `different labels. If they are the same, spell them alike.`;
    return [{ code: 'similar-labels', message }];
  }
  return [];
}

/** Reads the wanted columns to the end of the table. A row that lacks any of them is left out and noted. */
export async function collectColumns(table: Table, wanted: Wanted): Promise<Collected> {
  let numbers = wanted.numbers.map((): Float64Array => new Float64Array(0));
  const labels = wanted.labels.map((): string[] => []);
  // Each label is cleaned and stored once, however many rows have it.
  const spellings = wanted.labels.map(() => new Map<Cell, string>());
  const gaps = new Map<string, Gap>();
  let count = 0;

  /** Stores the row as number `count`, or returns the first column that it lacks. */
  function store(row: readonly Cell[], place: number): number | undefined {
    for (let k = 0; k < numbers.length; k++) {
      const reader = wanted.numbers[k];
      const value = (numbers[k][count] = reader.read(row[reader.column], place));
      if (Number.isNaN(value)) return reader.column;
      if (value < 0 && (reader === wanted.weight || reader === wanted.amount)) {
        const mark = reader === wanted.weight ? 'weight' : 'amount';
        throw invalidFile(`The ${mark} ${reader.describeCell(row[reader.column], place)} is negative.`);
      }
    }
    for (let k = 0; k < labels.length; k++) {
      const cell = row[wanted.labels[k]];
      if (!(labels[k][count] = cached(spellings[k], cell, () => cleanText(cell)))) return wanted.labels[k];
    }
    return undefined;
  }

  const axes = wanted.numbers.slice(0, wanted.dimension).map(({ column }) => column);
  let skippedCount = 0;
  for await (const batch of table.batches) {
    const { rows, places } = batch;
    for (const reader of wanted.numbers) reader.settleMark(batch);
    numbers = numbers.map((values) => grown(values, count + rows.length));
    for (let at = 0; at < rows.length; at++) {
      const lacking = store(rows[at], places[at]);
      if (lacking === undefined) count++;
      else if (table.format !== 'csv' || !isBlank(rows[at])) {
        const missing = axes.includes(lacking) ? 'coordinates' : table.names[lacking];
        const gap = cached(gaps, missing, () => ({ missing, lines: [], example: rows[at][lacking] }));
        gap.lines.push(places[at]);
        skippedCount++;
      }
    }
    checkLimit(wanted.limit, count + skippedCount, 'Thin the file, or cut it into parts.');
  }

  const reports = [...gaps.values()].map((gap) => describeSkipped(table, gap));
  if (count === 0) {
    const detail = reports.length > 0 ? `, only ${reports.join('; ')}` : '';
    throw invalidFile(`The file has no ${wanted.limit}${detail}.`);
  }
  for (const column of labels) column.length = count;
  return {
    numbers: numbers.map((values) => values.slice(0, count)),
    labels,
    skipped: [...gaps.values()].map(({ missing, lines }) => ({ missing, lines })),
    warnings: [
      ...reports.map((report) => ({ code: 'skipped-rows', message: `Left out ${report}.` })),
      ...wanted.labels.flatMap((column, k) =>
        similarLabelWarnings(table.names[column], spellings[k].values()),
      ),
    ],
  };
}

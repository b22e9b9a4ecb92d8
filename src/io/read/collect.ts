import { cached } from '../../support/cache.js';
import { counted, describe, type Warning } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { invalidFile } from './file.js';
import { missingLabelTest } from './missing.js';
import type { ColumnReader } from './number-column.js';
import { type Cell, isNumeric } from './numbers.js';
import {
  type Batch,
  cleanText,
  describeCell,
  isBlank,
  listPlaces,
  placeNoun,
  rowNoun,
  type Table,
} from './table.js';
import { isSummaryLabel } from './totals.js';

/** Rows that were left out because they lack something. */
export interface SkippedRows {
  /** 'coordinates', or the name of the column that is empty or unreadable. */
  readonly missing: string;
  /** The numbers of their lines, or of their features in GeoJSON, from 1. */
  readonly lines: number[];
}

export interface Wanted {
  /** The coordinates come first. */
  readonly numbers: readonly ColumnReader[];
  readonly dimension: number;
  /** The columns among `numbers` that may not be negative. */
  readonly weight?: ColumnReader;
  readonly amount?: ColumnReader;
  readonly labels: readonly number[];
  /** The table's first rows. */
  readonly sample: Batch['rows'];
}

export interface Collected {
  numbers: Float64Array[];
  labels: string[][];
  /** The line or feature of each row. */
  places: Uint32Array;
  /** By the index of its row, each text such as "Total". */
  readonly summaryLabels: ReadonlyMap<number, string>;
  skipped: SkippedRows[];
  readonly warnings: Warning[];
}

/** With the cell that the first of them has in that column. */
type Gap = SkippedRows & { readonly example: Cell };

/** Searching every column of a wide table for "Total" would take as long as reading it. */
const mostColumnsSearched = 4;
/** A word that so many rows have is a label like any other. */
const mostSummaryLabels = 100_000;

function grown(values: Float64Array, needed: number): Float64Array {
  if (needed <= values.length) return values;
  const larger = new Float64Array(Math.max(needed, 2 * values.length));
  larger.set(values);
  return larger;
}

function describeSkipped(table: Table, { missing, lines, example }: Gap): string {
  return (
    `${counted(lines.length, rowNoun(table))} without ` +
    `${missing === 'coordinates' ? missing : `a value for ${describe(missing)}`}: ` +
    listPlaces(placeNoun(table), lines) +
    (cleanText(example) ? ` (the first holds ${describe(example)})` : '')
  );
}

/** The columns in which a row of totals would have its name: the first, and the first few of text. */
function captionColumns({ names, format }: Table, { numbers, sample }: Wanted): number[] {
  if (format === 'geojson') return [];
  const free = [...names.keys()].filter((column) => numbers.every((reader) => reader.column !== column));
  const holdsText = (column: number): boolean => sample.some((row) => !isNumeric(row[column]));
  return free
    .slice(0, 50)
    .filter((column, k) => k === 0 || holdsText(column))
    .slice(0, mostColumnsSearched);
}

/** Labels such as "Oak" and "oak." are kept apart, though they were probably meant as one. */
function similarLabelWarnings(name: string, labels: Iterable<string>): Warning[] {
  const seen = new Map<string, string>();
  for (const label of labels) {
    if (!label) continue;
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
  const labelOf = wanted.labels.map((column) => {
    const isMissing = missingLabelTest(
      wanted.sample.map((row) => row[column]),
      table.marksMissing,
    );
    return (cell: Cell): string => (isMissing(cleanText(cell)) ? '' : cleanText(cell));
  });
  const gaps = new Map<number, Omit<Gap, 'missing'>>();
  const [captions, summaryLabels] = [captionColumns(table, wanted), new Map<number, string>()];
  let kept: Float64Array = new Float64Array(0);
  let count = 0;

  /** Stores the row as number `count`, or returns the first column that it lacks. */
  function store(row: readonly Cell[], place: number): number | undefined {
    for (let k = 0; k < numbers.length; k++) {
      const reader = wanted.numbers[k];
      const value = (numbers[k][count] = reader.read(row, place));
      if (Number.isNaN(value)) return reader.column;
      if (value < 0 && (reader === wanted.weight || reader === wanted.amount)) {
        const mark = reader === wanted.weight ? 'weight' : 'amount';
        throw invalidFile(
          `The ${mark} ${describeCell(table, reader.column, row[reader.column], place)} is negative.`,
        );
      }
    }
    for (let k = 0; k < labels.length; k++) {
      const given = row[wanted.labels[k]];
      const cell = given instanceof Date ? cleanText(given) : given;
      let label = spellings[k].get(cell);
      if (label === undefined) spellings[k].set(cell, (label = labelOf[k](cell)));
      if (!(labels[k][count] = label)) return wanted.labels[k];
    }
    for (const column of captions) {
      if (isSummaryLabel(row[column]) && summaryLabels.size < mostSummaryLabels)
        summaryLabels.set(count, cleanText(row[column]));
    }
    kept[count] = place;
    return undefined;
  }

  const axes = wanted.numbers.slice(0, wanted.dimension).map(({ column }) => column);
  let skippedCount = 0;
  for await (const batch of table.batches) {
    const { rows, places } = batch;
    for (const reader of wanted.numbers) reader.prepare(batch);
    [kept, ...numbers] = [kept, ...numbers].map((values) => grown(values, count + rows.length));
    for (let at = 0; at < rows.length; at++) {
      const lacking = store(rows[at], places[at]);
      if (lacking === undefined) count++;
      else if (table.format !== 'csv' || !isBlank(rows[at])) {
        const column = axes.includes(lacking) ? axes[0] : lacking;
        const gap = cached(gaps, column, () => ({ lines: [], example: rows[at][lacking] }));
        gap.lines.push(places[at]);
        skippedCount++;
      }
    }
    checkLimit('points', count + skippedCount, 'Thin the file, or cut it into parts.');
  }

  const named = [...gaps].map(([column, gap]) => ({
    ...gap,
    missing: column === axes[0] ? 'coordinates' : table.names[column],
  }));
  const reports = named.map((gap) => describeSkipped(table, gap));
  if (count === 0) {
    const detail = reports.length > 0 ? `, only ${reports.join('; ')}` : '';
    throw invalidFile(`The file has no points${detail}.`);
  }
  for (const column of labels) column.length = count;
  return {
    numbers: numbers.map((values) => values.slice(0, count)),
    labels,
    places: new Uint32Array(kept.subarray(0, count)),
    summaryLabels,
    skipped: named.map(({ missing, lines }) => ({ missing, lines })),
    warnings: [
      ...(table.warnings?.() ?? []),
      ...reports.map((report) => ({ code: 'skipped-rows', message: `Left out ${report}.` })),
      ...wanted.labels.flatMap((column, k) =>
        similarLabelWarnings(table.names[column], spellings[k].values()),
      ),
    ],
  };
}

import { isDegrees } from '../../geometry/geographic/degrees.js';
import { angleReader, countsBackwards, findAngleParts, signDegrees } from './angle-columns.js';
import { type AxisOptions, findAxes, isDegreeUnit, isGeographicName, isUnitOrTag } from './column-names.js';
import { type ColumnReader, NumberColumn } from './number-column.js';
import { type Cell, type DecimalMark, parseDegrees } from './numbers.js';
import { type Batch, cleanText, isBlank, type Table, withSample } from './table.js';

/** A table whose coordinate columns have been found. */
export interface TableAxes {
  /** To be read in place of the table that was given. */
  readonly table: Table;
  /** Its first rows. */
  readonly sample: Batch['rows'];
  readonly readers: ColumnReader[];
  /** Whether the options, the names or the units say so. */
  readonly inDegrees: boolean;
  /** Applies what the header says of west and south to the coordinates that were read. */
  applySigns(axes: readonly Float64Array[], places: ArrayLike<number>): void;
}

/** In degrees, about a metre: exports round their two copies of a position differently. */
const sameDegrees = 1e-5;

/** Of several pairs of columns, those among which the rows leave a real choice. */
function narrowed(choices: number[][], names: readonly string[], rows: Batch['rows']): number[][] {
  const valueOf = (cell: Cell): number => parseDegrees(cleanText(cell).replace(',', '.'), '.');
  const isGeographic = (choice: number[]): boolean => choice.every((at) => isGeographicName(names[at]));
  // Beside its decimal degrees, the USGS writes 38°56′59″ as 385659.
  const inDegrees = choices.filter(
    (choice) =>
      isGeographic(choice) && rows.some((row) => isDegrees(valueOf(row[choice[0]]), valueOf(row[choice[1]]))),
  );
  const left =
    inDegrees.length > 0
      ? choices.filter((each) => !isGeographic(each) || inDegrees.includes(each))
      : choices;
  const best = inDegrees[0] ?? left[0];
  const gaps = left.flatMap((choice) =>
    choice === best
      ? []
      : [rows.flatMap((row) => choice.map((at, a) => Math.abs(valueOf(row[at]) - valueOf(row[best[a]]))))],
  );
  const tolerance = inDegrees.length > 0 ? sameDegrees : 0;
  const agree = gaps.every(
    (each) => each.some((gap) => gap <= tolerance) && !each.some((gap) => gap > tolerance),
  );
  return agree ? [best] : left;
}

export async function findTableAxes(
  given: Table,
  options: AxisOptions & { decimal?: DecimalMark },
): Promise<TableAxes> {
  const [table, sample] = await withSample(given);
  const { names } = table;
  const { decimal, dimension, coordinates } = options;
  const columns = findAxes(names, options, (choices) => narrowed(choices, names, sample));
  const first = sample.find((row) => !isBlank(row)) ?? [];
  const units = columns.map((column) => (isUnitOrTag(first[column]) ? cleanText(first[column]) : ''));
  const saysDegrees = columns.every((column, a) => isGeographicName(names[column]) || isDegreeUnit(units[a]));
  const inDegrees = coordinates ? coordinates === 'lonlat' : dimension === 2 && saysDegrees;

  const angles = inDegrees ? columns.slice(0, 2) : [];
  const readers = columns.map((column, a) => {
    if (a >= angles.length) return new NumberColumn(table, column, { decimal, angles });
    const rules = { decimal, angles, hemispheres: a === 0 ? 'EW' : 'NS' } as const;
    return angleReader(table, column, findAngleParts(names, column, sample), rules);
  });
  const headings = angles.map((column, a) => `${names[column]} ${units[a]}`);
  const applySigns: TableAxes['applySigns'] = (axes, places) => {
    for (const a of angles.length === 2 ? [0, 1] : []) {
      if (countsBackwards(headings, a)) signDegrees(table, columns[a], axes[a], places);
    }
  };
  return { table, sample, readers, inDegrees, applySigns };
}

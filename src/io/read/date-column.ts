import { range } from '../../support/arrays.js';
import { describe, type Warning } from '../../support/errors.js';
import { askFor, mention, worded } from '../../support/wording.js';
import { type DateOrder, dateOrders, type Moment, readDate, type Readings } from './dates.js';
import { invalidFile } from './file.js';
import { type ColumnReader, NumberColumn } from './number-column.js';
import { type Cell, type DecimalMark, isNumeric } from './numbers.js';
import { type Batch, cleanText, describeCell, type Table } from './table.js';

/** Narrows down the order of day, month and year in a column, date by date. */
export class OrderFinder {
  /** Indices into `dateOrders`. */
  open: number[];
  /** The date that last ruled out an order. */
  private witness?: string;

  constructor(private readonly asked?: DateOrder) {
    this.open = asked ? [dateOrders.indexOf(asked)] : [...dateOrders.keys()];
  }

  /** Undefined for what is no date in any order. */
  read(text: string, describeIt: () => string): Readings | undefined {
    const readings = readDate(text, this.asked);
    if (!readings.some(Boolean)) return undefined;
    const left = this.open.filter((order) => readings[order]);
    if (left.length === this.open.length) return readings;
    if (left.length > 0) {
      [this.open, this.witness] = [left, describeIt()];
      return readings;
    }
    throw invalidFile(
      this.asked
        ? worded`The date ${describeIt()} does not fit ${mention('dates', this.asked)}.`
        : worded`The dates ${this.witness!} and ${describeIt()} have day and month in different orders. Write them alike, or say which is meant with ${askFor('dates')}.`,
    );
  }

  doubt(described: string): Error {
    const choices = this.open.flatMap(
      (order, k) => worded`${k > 0 ? ' or ' : ''}${mention('dates', dateOrders[order])}`,
    );
    return invalidFile(
      worded`In ${described}, day and month cannot be told apart. Give their order, with ${choices}.`,
    );
  }
}

export interface DateRules {
  readonly dates?: DateOrder;
  readonly decimal?: DecimalMark;
  /** What is kept of a date, or NaN where it will not do. */
  valueOf(moment: Moment): number;
  /** Whether a column of plain numbers is read as it stands. */
  readonly takesNumbers?: boolean;
}

/** Spreadsheets count days from 1900. These are 1954 and 2064. */
const [earliestSerial, latestSerial] = [20_000, 60_000];

/** For a column of times that is named like dates, but holds what a spreadsheet shows once a date loses its format. */
export function serialDateWarnings(name: string, times: Float64Array): Warning[] {
  const [first, last] = range(times);
  if (!/dat[eau]|day|fecha/i.test(name) || first < earliestSerial || last > latestSerial) return [];
  const message =
    `The column ${describe(name)} holds numbers such as ${times[0]}, which were taken as they are. If they are a ` +
    `spreadsheet's dates, times are now in days since 1900. Format them as dates to have them read as such.`;
  return [{ code: 'maybe-dates', message }];
}

/** Reads the cells of one column as dates. Their order may show only far down, so `finish` mends the first ones. */
export class DateColumn implements ColumnReader {
  private readonly orders: OrderFinder;
  /** Null once the column is known to hold dates. */
  private numbers?: NumberColumn | null;
  /** The rows whose date depends on an order that was still open, with its value in each. */
  private readonly doubtful = { places: [] as number[], values: dateOrders.map((): number[] => []) };
  private firstDoubt?: string;

  constructor(
    private readonly table: Table,
    readonly column: number,
    private readonly rules: DateRules,
  ) {
    this.orders = new OrderFinder(rules.dates);
    if (!rules.takesNumbers) this.numbers = null;
  }

  prepare(batch: Batch): void {
    if (this.numbers === undefined) {
      const cells = batch.rows.map((row) => row[this.column]).filter((cell) => /\d/.test(cleanText(cell)));
      if (cells.length === 0) return;
      const isNumber = (cell: Cell): boolean => isNumeric(cell) && !/^\d{8}T|^\d{14}$/.test(String(cell));
      const holdsNumbers = cells.filter(isNumber).length > cells.length / 2;
      this.numbers = holdsNumbers
        ? new NumberColumn(this.table, this.column, { decimal: this.rules.decimal })
        : null;
    }
    this.numbers?.prepare(batch);
  }

  read(row: readonly Cell[], place: number): number {
    if (this.numbers) return this.numbers.read(row, place);
    const cell = row[this.column];
    const describeIt = (): string => describeCell(this.table, this.column, cell, place);
    const readings = this.orders.read(cleanText(cell), describeIt);
    if (!readings) return NaN;
    const { open } = this.orders;
    const values = readings.map((moment) => (moment ? this.rules.valueOf(moment) : NaN));
    if (open.some((order) => !Object.is(values[order], values[open[0]]))) {
      this.firstDoubt ??= describeIt();
      this.doubtful.places.push(place);
      values.forEach((value, order) => this.doubtful.values[order].push(value));
    }
    return values[open[0]];
  }

  /** Settles the values that were read from these places, both in the order of the file. */
  finish(values: Float64Array, places: Uint32Array): void {
    const { doubtful, orders } = this;
    const [chosen, ...others] = orders.open.map((order) => doubtful.values[order]);
    if (others.some((other) => other.some((value, k) => value !== chosen[k])))
      throw orders.doubt(this.firstDoubt!);
    for (let i = 0, k = 0; i < values.length && k < chosen.length; i++) {
      while (doubtful.places[k] < places[i]) k++;
      if (doubtful.places[k] === places[i]) values[i] = chosen[k];
    }
  }
}

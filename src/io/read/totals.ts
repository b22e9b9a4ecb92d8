import { range } from '../../support/arrays.js';
import type { Cell } from './numbers.js';

const summaryWord =
  /\b((sub)?tota(l|ls|le|al|ux)|sum|summe|somme|suma|gesamt\w*|mean|average|avg|median|mittelwert|moyenne|m(in|ax)(imum)?|count|all)\b|итого|всего|合计|合計/i;
const longestLabel = 40;
/** A sum of rounded numbers, or a rounded sum, is off by less than this share. */
const [sumTolerance, meanTolerance] = [1e-3, 1e-4];

/** Whether a cell could be what a spreadsheet calls its row of totals. Total is also a chain of petrol stations. */
export function isSummaryLabel(cell: Cell): boolean {
  return typeof cell === 'string' && cell.length <= longestLabel && summaryWord.test(cell);
}

/** The running summary of some rows of a column. */
class Tally {
  count = 0;
  sum = 0;
  low = Infinity;
  high = -Infinity;

  add(value: number): void {
    this.count++;
    this.sum += value;
    if (value < this.low) this.low = value;
    if (value > this.high) this.high = value;
  }

  addsUpTo(value: number): boolean {
    return this.count > 1 && Math.abs(value - this.sum) <= sumTolerance * Math.abs(value);
  }

  isSummedUpBy(value: number, label: string): boolean {
    if (/\bmin/i.test(label)) return value === this.low;
    if (/\bmax/i.test(label)) return value === this.high;
    // The mean is rounded to the digits that it shows.
    const lastDigit = 10 ** -(String(value).split('.')[1]?.length ?? 0);
    const slack = Math.max(
      Math.min(lastDigit / 2, (this.high - this.low) / 50),
      meanTolerance * (this.high - this.low),
    );
    const isOfOne = this.count === 1 && value === this.sum && /total/i.test(label);
    return (
      isOfOne || this.addsUpTo(value) || (this.count > 1 && Math.abs(value - this.sum / this.count) <= slack)
    );
  }
}

/**
 * The rows that sum up others, among those with such a label, which are given by index. Their numbers must bear it
 * out: the coordinates sum up all rows above or those since the last total, or the weights add up, or they close
 * the table and lie far from the rest.
 */
export function findTotals(
  labels: ReadonlyMap<number, string>,
  axes: readonly Float64Array[],
  weights?: Float64Array,
): number[] {
  if (labels.size === 0) return [];
  const columns = weights ? [...axes, weights] : axes;
  const newTallies = (): Tally[] => columns.map(() => new Tally());
  const [all, { length }] = [newTallies(), axes[0]];
  let run = newTallies();
  let footer = length;
  while (labels.has(footer - 1)) footer--;
  const bounds = axes.map((axis) => range(axis.subarray(0, footer)));
  const isFar = (i: number): boolean =>
    footer > 2 &&
    bounds.some(([low, high], a) => Math.max(low - axes[a][i], axes[a][i] - high) > 2 * (high - low));

  const totals: number[] = [];
  for (let i = 0; i < length; i++) {
    const label = labels.get(i);
    const sumsUp = (tallies: Tally[]): boolean =>
      axes.every((axis, a) => tallies[a].isSummedUpBy(axis[i], label!)) ||
      (weights !== undefined && i >= footer && tallies[axes.length].addsUpTo(weights[i]));
    const followsTotal = totals.at(-1) === i - 1;
    if (label === undefined) {
      for (let k = 0; k < columns.length; k++) {
        all[k].add(columns[k][i]);
        run[k].add(columns[k][i]);
      }
    } else if (sumsUp(all) || sumsUp(run) || (i >= footer && (followsTotal || isFar(i)))) {
      totals.push(i);
      run = newTallies();
    } else for (const tallies of [all, run]) columns.forEach((column, k) => tallies[k].add(column[i]));
  }
  return totals;
}

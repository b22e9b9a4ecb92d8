import { dateText } from '../read/feature-rows.js';
import type { Cell } from '../read/numbers.js';
import { childOf, type XmlElement } from './xml.js';

/** What a workbook's sheets share. */
export interface Workbook {
  readonly strings: readonly string[];
  /** For each style, whether it shows a number as a date. */
  readonly dateStyles: readonly boolean[];
  /** Whether days count from 1904, as on early Macs. */
  readonly from1904: boolean;
}

/** The built-in formats of dates (ECMA-376, 18.8.30), as ranges of ids. Those from 27 are East Asian. */
const dateFormats = [[14, 17], [22, 22], [27, 31], [34, 36], [50, 58]]; // prettier-ignore
/** The number of 1 January 1970, counted from 1900 and from 1904. */
const [epochFrom1900, epochFrom1904, secondsPerDay] = [25_569, 24_107, 86_400];
const mostColumns = 16_384;

/** Plain or rich text, without its phonetic guides. */
export function stringOf(item?: XmlElement): string {
  const runs = item?.children.map((child) =>
    child.name === 't' ? child : child.name === 'r' ? childOf(child, 't') : undefined,
  );
  return (runs ?? [])
    .map((run) => run?.text ?? '')
    .join('')
    .replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/** `elements` are the "numFmts" and "cellXfs" of a workbook's styles. */
export function dateStylesOf(elements: readonly XmlElement[]): boolean[] {
  const attributesIn = (name: string): XmlElement['attributes'][] =>
    elements.find((each) => each.name === name)?.children.map(({ attributes }) => attributes) ?? [];
  const codes = new Map(attributesIn('numFmts').map(({ numFmtId, formatCode }) => [numFmtId, formatCode]));
  return attributesIn('cellXfs').map(({ numFmtId: id }) => {
    const code = codes.get(id)?.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, '');
    return code === undefined
      ? dateFormats.some(([first, last]) => +id >= first && +id <= last)
      : /[dy]|mmm/i.test(code);
  });
}

function cellOf(cell: XmlElement, { strings, dateStyles, from1904 }: Workbook): Cell {
  const { t: type = 'n', s: style = '0' } = cell.attributes;
  if (type === 'inlineStr') return stringOf(childOf(cell, 'is'));
  const value = childOf(cell, 'v')?.text;
  if (!value) return undefined;
  if (type === 's') return strings[+value];
  if (type === 'b') return String(value !== '0');
  // An error, such as #N/A, is no value.
  if (type !== 'n') return type === 'e' ? undefined : value;
  if (!dateStyles[+style]) return +value;
  const days = +value - (from1904 ? epochFrom1904 : epochFrom1900);
  return dateText(new Date(1000 * Math.round(days * secondsPerDay)));
}

/** Empty cells are left out of a row, so each names its column. */
export function cellsOf(row: XmlElement, workbook: Workbook): Cell[] {
  const cells: Cell[] = [];
  let column = -1;
  for (const cell of row.children) {
    const letters = /^[A-Z]{1,3}/.exec(cell.attributes.r ?? '')?.[0];
    column = letters
      ? [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1
      : column + 1;
    const value = cellOf(cell, workbook);
    if (value !== undefined && column < mostColumns) cells[column] = value;
  }
  return cells;
}

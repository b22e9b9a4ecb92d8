/** A cell of a table, or a coordinate or property in GeoJSON. */
export type Cell = string | number | Date | undefined;

export type DecimalMark = '.' | ',';

const forms = {
  '.': /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, '’]\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  ',': /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,\d*)?|,\d+)(?:e[+-]?\d+)?$/i,
};
const angle =
  /^([NSEW+-]?) ?([\d.,]+) ?(?:[°o] ?(?:([\d.,]+) ?['′’] ?(?:([\d.,]+) ?(?:["”]|['′’]{2}) ?)?)?)?([NSEW]?)$/;
/** The same with spaces, colons, hyphens or the letters d, m and s between its parts. */
const bareAngle =
  /^([NSEW+-]?) ?(\d{1,3}) ?[ :d°o-] ?(\d\d?(?:[.,]\d+)?)(?: ?[ :m'′’-] ?(\d\d?(?:[.,]\d+)?)s?|m)? ?([NSEW]?)$/;

function tidy(text: string): string {
  return text.normalize('NFKC').replaceAll('\0', '').replace(/[−–]/g, '-').trim();
}

function parseFormatted(text: string, mark: DecimalMark): number {
  // Accountants write −5 as (5) or 5-.
  const signed = text.replace(/^\((.*)\)$|^(.*)-$/, '-$1$2');
  if (!forms[mark].test(signed)) return NaN;
  const digits = signed.replace(mark === '.' ? /[, '’]/g : /[. '’]/g, '');
  const value = Number(digits.replace(',', '.'));
  return Number.isFinite(value) ? value : NaN;
}

/** A finite number as people and spreadsheets write it, or NaN. */
export function parseNumber(cell: Cell, mark: DecimalMark): number {
  if (typeof cell !== 'string') return typeof cell === 'number' && Number.isFinite(cell) ? cell : NaN;
  const value = mark === '.' ? +cell : cell.includes('.') ? NaN : +cell.replace(',', '.');
  // JavaScript also takes a blank for 0, and reads 0x10 and Infinity.
  const isPlain = value === 0 ? cell.includes('0') : Number.isFinite(value) && !(cell.charCodeAt(1) > 64);
  if (isPlain) return value;
  return cell.length > 100 ? NaN : parseFormatted(tidy(cell), mark);
}

/** Degrees as a plain number, or in the manner of 6.5°W, 52°59′31″N and 52 59 31 N, in one of these hemispheres. */
export function parseDegrees(cell: Cell, mark: DecimalMark, hemispheres = 'NSEW'): number {
  const plain = parseNumber(cell, mark);
  if (!Number.isNaN(plain) || typeof cell !== 'string' || cell.length > 100) return plain;
  const text = tidy(cell).replace(/\s+/g, ' ');
  const [, before, degrees, minutes = '0', seconds = '0', after] =
    angle.exec(text) ?? bareAngle.exec(text) ?? [];
  if (degrees === undefined || !hemispheres.includes((before + after).replace(/[+-]/, ''))) return NaN;
  const [d, m, s] = [degrees, minutes, seconds].map((part) => parseNumber(part.replace(',', '.'), '.'));
  if ((before && after) || m >= 60 || s >= 60) return NaN;
  return (/[SW-]/.test(before + after) ? -1 : 1) * (d + m / 60 + s / 3600);
}

/** Whether a cell would do in a column of coordinates. */
export function isCoordinate(cell: Cell): boolean {
  return !Number.isNaN(parseDegrees(cell, '.')) || !Number.isNaN(parseNumber(cell, ','));
}

/** The same without the likes of 12:30 and 1 2 3, which elsewhere are no angles. */
export function isNumeric(cell: Cell): boolean {
  return (
    isCoordinate(cell) &&
    !(typeof cell === 'string' && /^\s*[+-]?\d+\s*[\s:-]\s*\d\d?(?!\d)[\d\s:.,-]*$/.test(cell))
  );
}

/** The decimal mark that a cell must have. 'either' for the likes of 1,234, and none for 12 or a word. */
export function markOf(cell: Cell): DecimalMark | 'either' | undefined {
  if (typeof cell !== 'string' || !/[.,]/.test(cell)) return undefined;
  const [point, comma] = (['.', ','] as const).map((mark) => !Number.isNaN(parseNumber(cell, mark)));
  return point && comma ? 'either' : point ? '.' : comma ? ',' : undefined;
}

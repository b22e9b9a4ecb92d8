import type { Cell } from './numbers.js';

/** How R and pandas print missing text. It stands for a bare NA in a file that quotes its text. */
export const missingMark = '<NA>';

/** As R, pandas, databases and spreadsheets write that there is no value. "None" is too often a real label. */
const missingWord = /^ *(NA|N\/A|n\/a|NaN|nan|NaT|NULL|null|\\N) *$/;
const errorMark = /^(<NA>|#(N\/A|NULL!|VALUE!|REF!|DIV\/0!|NUM!|NAME\?))$/;

export function isMissingWord(text: string): boolean {
  // Most cells that are asked about are numbers.
  const startsWithDigit = text[0] >= '0' && text[0] <= '9';
  return text.length < 8 && !startsWithDigit && missingWord.test(text);
}

/**
 * Tells which labels of a column stand for no value. `marksMissing` is that of the table. Among codes of two
 * capitals, such as those of countries, NA is one more.
 */
export function missingLabelTest(sample: readonly Cell[], marksMissing = false): (label: string) => boolean {
  const others = new Set(sample.filter((cell) => cell && cell !== 'NA'));
  const holdsCodes = others.size > 1 && [...others].every((cell) => /^[A-Z]{2}$/.test(String(cell)));
  return (label) =>
    errorMark.test(label) || (!marksMissing && isMissingWord(label) && !(holdsCodes && label === 'NA'));
}

// The packages shapefile and parsedbf both return the rows that are marked as deleted, and read dates in local time.
import { viewOf } from '../read/file.js';
import type { Cell } from '../read/numbers.js';
import { guessingDecoder, namedDecoder } from '../read/text.js';

export interface Dbase {
  readonly names: string[];
  readonly count: number;
  /** Nothing for a record that is marked as deleted. */
  record(index: number): Record<string, Cell> | undefined;
  guessedEncoding(): boolean;
}

const [fieldBytes, endOfFields, deleted, space] = [32, 0x0d, 0x2a, 0x20];

/** The code pages that the header's "language driver" byte stands for. Those for Windows-1252 are also put on UTF-8. */
const driverPages: Record<number, number> = {
  0x01: 437, 0x02: 850, 0x13: 932, 0x26: 866, 0x4d: 936, 0x4e: 949, 0x4f: 950, 0x50: 874, 0x65: 866,
  0x78: 950, 0x79: 949, 0x7a: 936, 0x7b: 932, 0x7c: 874, 0x7d: 1255, 0x7e: 1256, 0xc8: 1250, 0xc9: 1251, 0xca: 1254, 0xcb: 1253, 0xcc: 1257,
}; // prettier-ignore
const pageLabels: Record<string, string> = {
  866: 'ibm866',
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
  65001: 'utf-8',
};

/** The accented letters of the DOS code pages, from 0x80, which TextDecoder lacks. */
const dosLetters: Record<string, string> = {
  437: 'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0',
  850: 'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\xad±‗¾¶§÷¸°¨·¹³²■\xa0',
};

type DecodeField = (bytes: Uint8Array) => string;

const whole =
  (decode: (bytes?: Uint8Array) => string): DecodeField =>
  (bytes) =>
    decode(bytes) + decode();

/** A .cpg file holds the likes of "UTF-8", "1252", "ANSI 1251", "CP936" and "88591". */
function decoderOfPage(codePage: string): DecodeField | undefined {
  const page = codePage.replace(/^(ANSI|OEM|CP|IBM|windows)[ _-]?/i, '').replace(/^8859[_-]?/, 'iso-8859-');
  if (Object.hasOwn(dosLetters, page)) {
    return (bytes) =>
      Array.from(bytes, (byte) => dosLetters[page][byte - 0x80] ?? String.fromCharCode(byte)).join('');
  }
  try {
    return whole(namedDecoder(pageLabels[page] ?? (/^\d+$/.test(page) ? `windows-${page}` : page)));
  } catch {
    return undefined;
  }
}

function cellOf(type: string, text: string): Cell {
  if (type === 'D') return /^(?!0000)\d{8}$/.test(text) ? text.replace(/(....)(..)/, '$1-$2-') : undefined;
  if (type === 'L') return /^[TY]/i.test(text) ? 'true' : /^[FN]/i.test(text) ? 'false' : undefined;
  if (type !== 'N' && type !== 'F') return text;
  // A missing number is blank, or a row of asterisks.
  return /\d/.test(text) ? Number(text.replace(',', '.')) : undefined;
}

/** The table of a shapefile. `codePage` is the text of its .cpg file, and `encoding` overrides that. */
export function openDbase(bytes: Uint8Array, codePage: string, encoding?: string): Dbase {
  const view = viewOf(bytes);
  const [count, start, recordBytes] = [
    view.getUint32(4, true),
    view.getUint16(8, true),
    view.getUint16(10, true),
  ];
  if (start + count * recordBytes > bytes.length) throw new Error('it breaks off');
  let guessed = false;
  const decode =
    (encoding === undefined
      ? decoderOfPage(codePage || String(driverPages[bytes[29]]))
      : whole(namedDecoder(encoding))) ?? whole(guessingDecoder(() => (guessed = true)));

  function textAt(from: number, length: number): string {
    let end = from + length;
    while (end > from && bytes[end - 1] <= space) end--;
    while (from < end && bytes[from] === space) from++;
    // Most fields are short and in ASCII, for which a call to the decoder is slow.
    let text = '';
    for (let at = from; at < end; at++) {
      if (bytes[at] >= 0x80) return decode(bytes.subarray(from, end));
      text += String.fromCharCode(bytes[at]);
    }
    return text;
  }

  const fields: { name: string; type: string; offset: number; length: number }[] = [];
  for (
    let [at, offset] = [fieldBytes, 1];
    at + fieldBytes <= start && bytes[at] !== endOfFields;
    at += fieldBytes
  ) {
    const length = bytes[at + 16];
    fields.push({
      name: textAt(at, 11).split('\0')[0],
      type: String.fromCharCode(bytes[at + 11]),
      offset,
      length,
    });
    if ((offset += length) > recordBytes) throw new Error('its fields do not fit its rows');
  }
  function record(index: number): Record<string, Cell> | undefined {
    const at = start + index * recordBytes;
    if (bytes[at] === deleted) return undefined;
    const cells: Record<string, Cell> = {};
    for (const { name, type, offset, length } of fields)
      cells[name] = cellOf(type, textAt(at + offset, length));
    return cells;
  }
  return { names: fields.map(({ name }) => name), count, record, guessedEncoding: () => guessed };
}

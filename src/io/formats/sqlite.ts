// sql.js is 690 kB of WebAssembly that each app must host, and its build with that inlined does not bundle for browsers.
import { joinBytes, viewOf } from '../read/file.js';

export type SqlValue = number | string | Uint8Array | null;
export type SqlRow = Record<string, SqlValue>;

export interface SqlTable {
  readonly columns: readonly string[];
  rows(): Generator<SqlRow>;
}

/** The layout is that of https://www.sqlite.org/fileformat.html. */
const [headerBytes, interiorPage, leafPage] = [100, 5, 13];
const integerBytes = [0, 1, 2, 3, 4, 6, 8];
const encodings = ['utf-8', 'utf-8', 'utf-16le', 'utf-16be'];

class Cursor {
  constructor(
    readonly view: DataView,
    public at: number,
  ) {}

  varint(): number {
    let value = 0;
    for (let count = 0; count < 8; count++) {
      const byte = this.view.getUint8(this.at++);
      value = value * 128 + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
    return value * 256 + this.view.getUint8(this.at++);
  }
}

function parseRecord(bytes: Uint8Array, decoder: TextDecoder): SqlValue[] {
  const view = viewOf(bytes);
  const header = new Cursor(view, 0);
  const values: SqlValue[] = [];
  const headerEnd = header.varint();
  for (let at = headerEnd; header.at < headerEnd;) {
    const type = header.varint();
    const length = type >= 12 ? Math.floor((type - 12) / 2) : type === 7 ? 8 : (integerBytes[type] ?? 0);
    if (at + length > bytes.length) throw new RangeError();
    if (type >= 12) {
      const data = bytes.subarray(at, at + length);
      values.push(type % 2 ? decoder.decode(data) : data);
    } else if (type === 7) values.push(view.getFloat64(at));
    else if (length === 0) values.push(type === 8 ? 0 : type === 9 ? 1 : null);
    else {
      let integer = view.getInt8(at);
      for (let k = 1; k < length; k++) integer = integer * 256 + bytes[at + k];
      values.push(integer);
    }
    at += length;
  }
  return values;
}

interface Column {
  readonly name: string;
  /** Such a column is not stored: its value is the row's id. */
  readonly isRowId: boolean;
  /** For rows that were written before the column was added. */
  readonly fallback: SqlValue;
}

const unquoted = (word: string): string =>
  /^["'`[]/.test(word) ? word.slice(1, -1).replaceAll(word[0] + word[0], word[0]) : word;

/** The columns that a CREATE TABLE statement stores. */
function parseColumns(sql: string): Column[] {
  const tokens =
    sql.match(/--.*|\/\*[^]*?\*\/|("[^"]*")+|('[^']*')+|`[^`]*`|\[[^\]]*\]|[(),]|[^\s(),"']+/g) ?? [];
  const definitions: string[][] = [[]];
  let depth = 0;
  for (const token of tokens.filter((each) => !/^(--|\/\*)/.test(each))) {
    if (token === '(' || token === ')') depth += token === '(' ? 1 : -1;
    else if (depth === 1 && token === ',') definitions.push([]);
    else if (depth === 1) definitions.at(-1)!.push(token);
  }
  return definitions.flatMap(([name, ...words]) => {
    const rest = words.join(' ');
    const isComputed = /^(\w+ )*AS( |$)/i.test(rest) && !/\bSTORED\b/i.test(rest);
    if (isComputed || /^(CONSTRAINT|PRIMARY|UNIQUE|CHECK|FOREIGN)$/i.test(name)) return [];
    const given = words.find((_, at) => /^DEFAULT$/i.test(words[at - 1]));
    const fallback = given?.startsWith("'")
      ? unquoted(given)
      : Number.isFinite(Number(given))
        ? Number(given)
        : null;
    return [{ name: unquoted(name), isRowId: /^INTEGER\b.*\bPRIMARY KEY/i.test(rest), fallback }];
  });
}

/** Opens a database for reading whole tables. Gives a table by its name, or nothing for a view or no such table. */
export function openSqlite(bytes: Uint8Array): (name: string) => SqlTable | undefined {
  const view = viewOf(bytes);
  const pageBytes = view.getUint16(16) === 1 ? 65536 : view.getUint16(16);
  const usable = pageBytes - view.getUint8(20);
  if (usable < 480) throw new Error('its pages are too small');
  const decoder = new TextDecoder(encodings[view.getUint32(56)]);

  function* records(root: number): Generator<[id: number, values: SqlValue[]]> {
    let visits = 0;
    function startOf(page: number): number {
      if (++visits > bytes.length / pageBytes) throw new Error('its pages form a loop');
      if (!(page >= 1 && page * pageBytes <= bytes.length)) throw new Error('a page is missing');
      return (page - 1) * pageBytes;
    }
    /** What does not fit its page goes on in a chain of others. */
    function payloadAt(at: number, length: number): Uint8Array {
      const [most, least] = [usable - 35, Math.floor(((usable - 12) * 32) / 255) - 23];
      if (length <= most) return bytes.subarray(at, at + length);
      const surplus = least + ((length - least) % (usable - 4));
      const local = surplus <= most ? surplus : least;
      const parts = [bytes.subarray(at, at + local)];
      for (let [link, left] = [at + local, length - local]; left > 0; left -= usable - 4) {
        link = startOf(view.getUint32(link));
        parts.push(bytes.subarray(link + 4, link + 4 + Math.min(left, usable - 4)));
      }
      return joinBytes(parts);
    }

    for (const pending = [root]; pending.length > 0;) {
      const start = startOf(pending.pop()!);
      const header = start || headerBytes;
      const [kind, length] = [bytes[header], view.getUint16(header + 3)];
      if ((kind !== leafPage && kind !== interiorPage) || 2 * length > usable)
        throw new Error('a page is not part of a table');
      const cells = Array.from(
        { length },
        (_, k) => start + view.getUint16(header + (kind === leafPage ? 8 : 12) + 2 * k),
      );
      if (kind === interiorPage)
        pending.push(...[...cells, header + 8].map((at) => view.getUint32(at)).reverse());
      else {
        for (const cell of cells) {
          const cursor = new Cursor(view, cell);
          const [size, id] = [cursor.varint(), cursor.varint()];
          yield [id, parseRecord(payloadAt(cursor.at, size), decoder)];
        }
      }
    }
  }

  const schema = Array.from(records(1), ([, values]) => values);
  return (wanted) => {
    const found = schema.find(
      ([type, name]) => type === 'table' && String(name).toLowerCase() === wanted.toLowerCase(),
    );
    if (!found) return undefined;
    const [, , , root, sql] = found;
    const columns = parseColumns(String(sql));
    function* rows(): Generator<SqlRow> {
      for (const [id, values] of records(Number(root))) {
        const row: SqlRow = {};
        columns.forEach(
          ({ name, isRowId, fallback }, at) =>
            (row[name] = isRowId ? id : at < values.length ? values[at] : fallback),
        );
        yield row;
      }
    }
    return { columns: columns.map(({ name }) => name), rows };
  };
}

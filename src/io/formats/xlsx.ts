// read-excel-file fills in every empty cell, so a 3 kB workbook with one far cell exhausts a heap of 512 MB.
import { describe, LambdahatError } from '../../support/errors.js';
import { axisChoices } from '../read/column-names.js';
import { invalidFile, prepend, textBlocks } from '../read/file.js';
import type { Cell } from '../read/numbers.js';
import type { Batch, Table } from '../read/table.js';
import { openCsv } from './geometry-column.js';
import { chooseTable, type Request, sameName, type Source } from './source.js';
import { cellsOf, dateStylesOf, stringOf, type Workbook } from './xlsx-cells.js';
import { allElements, streamElements, type XmlElement } from './xml.js';
import type { ZipMember } from './zip.js';

/** Excel's limit. */
const mostRows = 1_048_576;
/** As many characters as the first block of a CSV file, in which the header is looked for. */
const headLength = 1 << 17;

function fieldOf(cell: Cell): string {
  const text = String(cell ?? '').replace(/[\r\n]/g, ' ');
  return /[,"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * A sheet is laid out as people lay out CSV, with titles, units and totals, so it is read as CSV with a line for each
 * row. Its numbers are then put back, since their decimal mark is in no doubt.
 */
async function openSheet(
  blocks: AsyncIterable<string>,
  workbook: Workbook,
  request: Request,
): Promise<Source> {
  const unread = new Map<number, Cell[]>();
  async function* lines(): AsyncGenerator<string> {
    let [text, line, width] = ['', 0, 0];
    for await (const elements of streamElements(blocks, ['row'])) {
      const rows = elements.map((element) => cellsOf(element, workbook));
      // All lines get the width of the first rows. Cells further right are notes, and no sign that columns have slid.
      width ||= rows.reduce((most, { length }) => Math.max(most, length), 0);
      for (const [at, cells] of rows.entries()) {
        const number = Number(elements[at].attributes.r ?? line + 1);
        if (!(Number.isInteger(number) && number > line && number <= mostRows))
          throw invalidFile(`The sheet is damaged after row ${line}.`);
        if (cells.length > 0) unread.set(number, cells);
        text +=
          '\n'.repeat(number - line - 1) +
          `${Array.from({ length: cells.length && width }, (_, k) => fieldOf(cells[k])).join()}\n`;
        line = number;
        if (text.length < headLength) continue;
        yield text;
        text = '';
      }
    }
    yield text;
  }

  async function* withNumbers(batches: Table['batches']): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      const rows = batch.rows.map((row, at) => {
        const cells = unread.get(batch.places[at]);
        unread.delete(batch.places[at]);
        return row.map((cell, column) =>
          typeof cells?.[column] === 'number' && cell === String(cells[column]) ? cells[column] : cell,
        );
      });
      yield { ...batch, rows };
    }
  }
  const rest = lines();
  const head: string = (await rest.next()).value;
  const text = { head, blocks: prepend(head, rest), guessedEncoding: () => false };
  const axes = { ...request.axes, delimiter: ',' };
  return openCsv('xlsx', text, { ...request, axes }, (table) => ({
    ...table,
    batches: withNumbers(table.batches),
  }));
}

export async function openXlsx(members: readonly ZipMember[], request: Request): Promise<Source> {
  function partAt(path: string): AsyncIterable<string> {
    const member = members.find(({ name }) =>
      sameName(name, path.startsWith('/') ? path.slice(1) : `xl/${path}`),
    );
    if (member) return textBlocks(member.open(), request.signal);
    throw invalidFile(`The workbook is damaged: it lacks ${describe(path)}.`);
  }
  const links = (await allElements(partAt('_rels/workbook.xml.rels'), ['Relationship'])).map(
    ({ attributes }) => attributes,
  );
  const pathsOf = (type: string): string[] =>
    links.filter(({ Type }) => Type?.endsWith(type)).map(({ Target }) => Target ?? '');
  const outline = await allElements(partAt('workbook.xml'), ['sheet', 'workbookPr']);
  const strings: string[] = [];
  for (const path of pathsOf('/sharedStrings')) {
    for await (const items of streamElements(partAt(path), ['si']))
      for (const item of items) strings.push(stringOf(item));
  }
  const [stylesPath] = pathsOf('/styles');
  const styles: XmlElement[] = stylesPath
    ? await allElements(partAt(stylesPath), ['numFmts', 'cellXfs'])
    : [];
  const from1904 = outline.some(({ attributes }) => /^(1|true)$/.test(attributes.date1904));
  const workbook = { strings, dateStyles: dateStylesOf(styles), from1904 };

  const sheets = outline.flatMap(({ attributes: { name = '', id, state = 'visible' } }) => {
    const path = links.find(({ Id, Type }) => Id === id && Type?.endsWith('/worksheet'))?.Target;
    return path ? [{ name, state, open: () => openSheet(partAt(path), workbook, request) }] : [];
  });
  const suitable: typeof sheets = [];
  for (const sheet of sheets.length > 1 && request.table === undefined ? sheets : []) {
    try {
      const source = await sheet.open();
      const fits = 'table' in source ? axisChoices(source.table.names, request.axes).length > 0 : true;
      if (fits && sheet.state === 'visible') suitable.push(sheet);
    } catch (error) {
      // A sheet that is empty, or holds only notes, is no choice.
      if (!(error instanceof LambdahatError && error.code === 'invalid-file')) throw error;
    }
  }
  return chooseTable('sheet', sheets, suitable, request.table).open();
}

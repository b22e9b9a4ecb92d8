import { invalidFile } from '../read/file.js';
import { jsonScanner, parseJson } from '../read/json-syntax.js';
import { checkTextLength } from '../read/text.js';

/** RFC 8142 puts the record separator, 0x1e, before each feature. */
// eslint-disable-next-line no-control-regex
const separators = /[\s,\x1e]+/;

/** The objects and arrays that follow one another in the text, or that make up its one array, a block at a time. */
export async function* jsonValues(
  blocks: AsyncIterable<string>,
  inArray: boolean,
): AsyncGenerator<unknown[]> {
  const level = inArray ? 1 : 0;
  const eachMark = jsonScanner();
  const values: unknown[] = [];
  let [pending, depth, count] = ['', 0, 0];
  const place = (): string => ` in record ${count}`;

  /** Takes the nulls that stand between records. Returns the start of one that the next block may finish. */
  function takeGap(gap: string): string {
    const words = gap === ',' || gap === '\n' ? [] : gap.split(separators).filter(Boolean);
    for (const word of words) {
      if (word !== 'null' && word === words.at(-1) && 'null'.startsWith(word)) return word;
      if (word !== 'null') throw stray(word);
      values.push(null);
      count++;
    }
    return '';
  }
  const stray = (word: string): Error =>
    invalidFile(
      `The file is not valid JSON: record ${count + 1} must be an object, but begins with ${word.slice(0, 20)}.`,
    );

  for await (const block of blocks) {
    let from = 0;
    const textUpTo = (end: number): string => {
      const text = pending + block.slice(from, end);
      pending = '';
      from = end;
      return text;
    };
    eachMark(block, (mark, at) => {
      if (mark === 'comma' || (mark === 'close' && depth === 0)) return;
      const outside = mark === 'open' ? depth++ : --depth;
      if (outside > level) return;
      if (outside === level && mark === 'close') {
        count++;
        return void values.push(parseJson(textUpTo(at + 1), place));
      }
      const unfinished = takeGap(textUpTo(at));
      if (unfinished) throw stray(unfinished);
      // The brackets of the array itself belong to no record.
      if (outside < level) from++;
    });
    pending = depth > level ? textUpTo(block.length) : takeGap(textUpTo(block.length));
    checkTextLength('A record in the file', pending.length, 'Save the records as JSON Lines or as CSV.');
    if (values.length > 0) yield values.splice(0);
  }
  if (depth > 0 || pending)
    throw invalidFile(`The JSON breaks off in record ${count + 1}. Is the file complete?`);
}

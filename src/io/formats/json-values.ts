import { counted, tooLarge } from '../../support/errors.js';
import { invalidFile } from '../read/file.js';

/** Half of the longest string that JavaScript engines hold. */
const longestValue = 1 << 28;
const [quote, backslash, openBracket, closeBracket, openBrace, closeBrace] = [34, 92, 91, 93, 123, 125];
/** RFC 8142 puts the record separator, 0x1e, before each feature. */
// eslint-disable-next-line no-control-regex
const separator = /[\s,\x1e]/;

function parse(text: string, number: number): unknown {
  try {
    return JSON.parse(text);
  } catch {
    try {
      // Python writes NaN for a missing number.
      return JSON.parse(
        text.replace(/("(?:[^"\\]|\\.)*")|\bNaN\b|-?\bInfinity\b/g, (_, string?: string) => string ?? 'null'),
      );
    } catch (error) {
      throw invalidFile(
        `The file is not valid JSON in record ${number}: ${(error as Error).message.replace(/\s+/g, ' ')}`,
        error,
      );
    }
  }
}

/** The objects and arrays that follow one another in the text, or that make up its one array, a block at a time. */
export async function* jsonValues(
  blocks: AsyncIterable<string>,
  inArray: boolean,
): AsyncGenerator<unknown[]> {
  const level = inArray ? 1 : 0;
  let [pending, between, depth, count] = ['', '', 0, 0];
  let [inString, escaped] = [false, false];
  const stray = (): Error =>
    invalidFile(
      `The file is not valid JSON: record ${count + 1} must be an object, but begins with ${between}.`,
    );

  for await (const block of blocks) {
    const values: unknown[] = [];
    let from = 0;
    for (let at = 0; at < block.length; at++) {
      const code = block.charCodeAt(at);
      if (inString) {
        if (escaped) escaped = false;
        else if (code === backslash) escaped = true;
        else if (code === quote) inString = false;
      } else if (code === openBrace || code === openBracket) {
        if (depth++ === level) from = at;
      } else if ((code === closeBrace || code === closeBracket) && depth > 0) {
        if (--depth !== level) continue;
        values.push(parse(pending + block.slice(from, at + 1), ++count));
        pending = '';
      } else if (depth > level) inString = code === quote;
      else if (!separator.test(block[at])) {
        if (!'null'.startsWith((between += block[at]))) throw stray();
        if (between !== 'null') continue;
        values.push(null);
        [between, count] = ['', count + 1];
      }
    }
    if (depth > level) pending += block.slice(from);
    if (pending.length > longestValue)
      throw tooLarge(`A record in the file is over the limit of ${counted(longestValue, 'character')}.`);
    if (values.length > 0) yield values;
  }
  if (depth > 0) throw invalidFile(`The JSON breaks off in record ${count + 1}. Is the file complete?`);
}

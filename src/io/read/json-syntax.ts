import { invalidFile } from './file.js';

export type Punctuation = 'open' | 'close' | 'comma';

const [quote, backslash, comma, openBracket, closeBracket, openBrace, closeBrace] = [
  34, 92, 44, 91, 93, 123, 125,
];

/** Gives a function that takes the blocks of one text in turn, and visits the brackets and commas outside strings. */
export function jsonScanner(): (block: string, visit: (mark: Punctuation, at: number) => void) => void {
  let [endedInString, skipped] = [false, 0];
  return (block, visit) => {
    let [inString, at] = [endedInString, skipped];
    for (; at < block.length; at++) {
      const code = block.charCodeAt(at);
      if (inString) {
        if (code === backslash) at++;
        else if (code === quote) inString = false;
      } else if (code === quote) inString = true;
      else if (code === comma) visit('comma', at);
      else if (code === openBrace || code === openBracket) visit('open', at);
      else if (code === closeBrace || code === closeBracket) visit('close', at);
    }
    [endedInString, skipped] = [inString, at - block.length];
  };
}

/** Python writes NaN for a missing number. */
function withNulls(text: string): string {
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|(\bNaN\b|-?\bInfinity\b)/g, (all, word?: string) =>
    word ? 'null' : all,
  );
}

/** `place` says where in the file the text stands, as in " in record 3". */
export function parseJson(text: string, place: () => string = () => ''): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const mended = /NaN|Infinity/.test(text) ? withNulls(text) : text;
    if (mended !== text) return parseJson(mended, place);
    // The engine's position counts from the start of the piece, so the text there is shown in its place.
    const reason = (error as Error).message.replace(/(?: in JSON)? at position (\d+).*/s, (_, at: string) => {
      return ` near ${text.slice(Math.max(0, +at - 30), +at + 10)}`;
    });
    throw invalidFile(`The file is not valid JSON${place()}: ${reason.replace(/\s+/g, ' ')}`, error);
  }
}

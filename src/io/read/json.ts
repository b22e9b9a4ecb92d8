import { counted, tooLarge } from '../../support/errors.js';
import { invalidFile } from './file.js';
import type { Text } from './text.js';

export type JsonObject = Readonly<Record<string, unknown>>;

/** A batch of the elements of the top-level "features" array, or at last the document without them. */
export type JsonPiece = { readonly features: unknown[] } | { readonly document: JsonObject };

/** Half of the longest string that JavaScript engines hold. */
const longestPiece = 1 << 28;
const [quote, backslash, comma, openBracket, closeBracket, openBrace, closeBrace] = [
  34, 92, 44, 91, 93, 123, 125,
];

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A comment or a code fence at the top is no valid JSON, but is best reported as that. */
export function isJson({ head }: Text): boolean {
  return /^((```|\/\/|\/\*).*\n\s*)?(\{\s*("|\}|\/|$)|\[\s*[[{])/.test(head.trimStart());
}

function parse(text: string, featuresBefore = 0): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const place = featuresBefore > 0 ? ` after its first ${counted(featuresBefore, 'feature')}` : '';
    // The engine's position counts from the start of the piece, so the text there is shown in its place.
    const reason = (error as Error).message.replace(/(?: in JSON)? at position (\d+).*/s, (_, at: string) => {
      return ` near ${text.slice(Math.max(0, +at - 30), +at + 10)}`;
    });
    throw invalidFile(`The file is not valid JSON${place}: ${reason.replace(/\s+/g, ' ')}`, error);
  }
}

/** Parses a JSON object, handing over its features as they arrive so that they are never all in memory. */
export async function* streamJson(text: Text): AsyncGenerator<JsonPiece> {
  let [outer, inner, depth, count] = ['', '', 0, 0];
  let [inString, escaped, inFeatures] = [false, false, false];

  function takeFeatures(list: string): JsonPiece {
    const features = parse(`[${list}]`, count) as unknown[];
    count += features.length;
    inner = '';
    return { features };
  }

  /** Sorts a block's text into that within the array of features and that outside. */
  function scan(block: string): JsonPiece[] {
    const pieces: JsonPiece[] = [];
    let [from, lastComma] = [0, -1];
    for (let at = 0; at < block.length; at++) {
      const code = block.charCodeAt(at);
      if (inString) {
        if (escaped) escaped = false;
        else if (code === backslash) escaped = true;
        else if (code === quote) inString = false;
      } else if (code === quote) inString = true;
      else if (code === comma) {
        if (inFeatures && depth === 2) lastComma = at;
      } else if (code === openBrace || code === openBracket) {
        if (++depth !== 2 || code !== openBracket) continue;
        const before = block.slice(from, at + 1);
        inFeatures = /"features"\s*:\s*\[$/.test(
          (before.length < 99 ? outer.slice(-99) : '') + before.slice(-99),
        );
        [outer, from] = [outer + before, at + 1];
      } else if ((code === closeBrace || code === closeBracket) && --depth === 1 && inFeatures) {
        pieces.push(takeFeatures(inner + block.slice(from, at)));
        [inFeatures, from] = [false, at];
      }
    }
    if (inFeatures && lastComma >= from) {
      pieces.push(takeFeatures(inner + block.slice(from, lastComma)));
      from = lastComma + 1;
    }
    if (inFeatures) inner += block.slice(from);
    else outer += block.slice(from);
    return pieces;
  }

  if (text.head.trimStart().startsWith('[')) {
    throw invalidFile('The file is a JSON array, not GeoJSON or TopoJSON. Save it as CSV or as GeoJSON.');
  }
  for await (const block of text.blocks) {
    yield* scan(block);
    if (Math.max(outer.length, inner.length) <= longestPiece) continue;
    const limit = counted(longestPiece, 'character');
    throw tooLarge(`A geometry in the file is over the limit of ${limit}. Simplify it.`);
  }
  if (inFeatures) throw invalidFile(`The JSON breaks off in feature ${count + 1}. Is the file complete?`);
  yield { document: parse(outer) as JsonObject };
}

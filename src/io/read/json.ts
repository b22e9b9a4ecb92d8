import { counted } from '../../support/errors.js';
import { invalidFile } from './file.js';
import { jsonScanner, parseJson } from './json-syntax.js';
import { checkTextLength, type Text } from './text.js';

export type JsonObject = Readonly<Record<string, unknown>>;

/** A batch of the elements of the top-level "features" array, or at last the document without them. */
export type JsonPiece = { readonly features: unknown[] } | { readonly document: JsonObject };

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A comment or a code fence at the top is no valid JSON, but is best reported as that. */
export function isJson({ head }: Text): boolean {
  return /^((```|\/\/|\/\*).*\n\s*)?(\{\s*("|\}|\/|$)|\[\s*[[{])/.test(head.trimStart());
}

/** Parses a JSON object, handing over its features as they arrive so that they are never all in memory. */
export async function* streamJson(text: Text): AsyncGenerator<JsonPiece> {
  let [outer, inner, depth, count] = ['', '', 0, 0];
  let inFeatures = false;
  const eachMark = jsonScanner();
  const place = (): string => (count > 0 ? ` after its first ${counted(count, 'feature')}` : '');

  function takeFeatures(list: string): JsonPiece {
    const features = parseJson(`[${list}]`, place) as unknown[];
    count += features.length;
    inner = '';
    return { features };
  }

  /** Sorts a block's text into that within the array of features and that outside. */
  function scan(block: string): JsonPiece[] {
    const pieces: JsonPiece[] = [];
    let [from, lastComma] = [0, -1];
    eachMark(block, (mark, at) => {
      if (mark === 'comma') {
        if (inFeatures && depth === 2) lastComma = at;
      } else if (mark === 'open') {
        if (++depth !== 2 || block[at] !== '[') return;
        const before = block.slice(from, at + 1);
        inFeatures = /"features"\s*:\s*\[$/.test(
          (before.length < 99 ? outer.slice(-99) : '') + before.slice(-99),
        );
        [outer, from] = [outer + before, at + 1];
      } else if (--depth === 1 && inFeatures) {
        pieces.push(takeFeatures(inner + block.slice(from, at)));
        [inFeatures, from] = [false, at];
      }
    });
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
    checkTextLength('A geometry in the file', Math.max(outer.length, inner.length), 'Simplify it.');
  }
  if (inFeatures) throw invalidFile(`The JSON breaks off in feature ${count + 1}. Is the file complete?`);
  yield { document: parseJson(outer) as JsonObject };
}

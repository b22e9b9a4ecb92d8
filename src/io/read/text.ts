import { counted, tooLarge } from '../../support/errors.js';
import { invalidOption } from '../../support/options.js';
import { joinBytes, type OpenFile } from './file.js';

export interface Text {
  /** The first block, from which the format and the layout are told. */
  readonly head: string;
  /** Every block, the first included, with '\n' for every kind of line end. Can be read once. */
  readonly blocks: AsyncIterable<string>;
  /** Whether any of the text so far was taken for Windows-1252. */
  guessedEncoding(): boolean;
}

/** Half of the longest string that JavaScript engines hold. */
const longestText = 2 ** 28;

/** For a part of a file that has to be held as one string. */
export function checkTextLength(part: string, length: number, advice: string): void {
  if (length > longestText)
    throw tooLarge(`${part} is over the limit of ${counted(longestText, 'character')}. ${advice}`);
}

/** Called with each block in turn, then with none. */
type Decode = (bytes?: Uint8Array) => string;

function startsWithAny(bytes: Uint8Array, signatures: readonly string[]): boolean {
  const start = String.fromCharCode(...bytes.subarray(0, 16));
  return signatures.some((signature) => start.startsWith(signature));
}

/** The encoding that a byte-order mark declares, or that the zero bytes of unmarked UTF-16 give away. */
function markedEncoding(head: Uint8Array): string | undefined {
  const zerosAt = (...offsets: number[]): boolean => offsets.every((offset) => head[offset] === 0);
  if (startsWithAny(head, ['\xff\xfe']) || zerosAt(1, 3, 5)) return 'utf-16le';
  if (startsWithAny(head, ['\xfe\xff']) || zerosAt(0, 2, 4)) return 'utf-16be';
  return undefined;
}

export function namedDecoder(encoding: string): Decode {
  try {
    const decoder = new TextDecoder(encoding);
    return (bytes) => decoder.decode(bytes, { stream: bytes !== undefined });
  } catch {
    throw invalidOption('encoding', 'the name of an encoding, such as "windows-1251" or "gbk"', encoding);
  }
}

/** UTF-8 wherever the bytes are valid UTF-8, else Windows-1252: files edited on two systems hold both. */
export function guessingDecoder(onGuess: () => void): Decode {
  const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });
  let held = new Uint8Array(0);
  return (block) => {
    const all = block && held.length === 0 ? block : joinBytes(block ? [held, block] : [held]);
    // The last character may go on in the next block.
    const lead = block ? all.subarray(-3).findLastIndex((byte) => byte >= 0xc0) : -1;
    const bytes = all.subarray(0, lead < 0 ? all.length : Math.max(0, all.length - 3) + lead);
    held = all.slice(bytes.length);
    const text = utf8.decode(bytes);
    if (!text.includes('\ufffd')) return text;
    onGuess();
    return namedDecoder('windows-1252')(bytes).replace(/[\x80-\uffff]+/g, (run, at: number) => {
      const asUtf8 = run.length > 1 ? utf8.decode(bytes.subarray(at, at + run.length)) : run;
      return asUtf8.includes('\ufffd') ? run : asUtf8;
    });
  };
}

function withPlainLineEnds(decode: Decode): Decode {
  let [isFirst, afterReturn] = [true, false];
  return (bytes) => {
    let text = decode(bytes);
    if (isFirst) text = text.replace(/^\ufeff+/, '');
    if (afterReturn && text[0] === '\n') text = text.slice(1);
    [isFirst, afterReturn] = [false, text.endsWith('\r')];
    return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  };
}

export function decodeText(file: OpenFile): Text {
  const encoding = markedEncoding(file.head) ?? file.encoding;
  let guessed = false;
  const newDecoder = (): Decode =>
    withPlainLineEnds(
      encoding === undefined ? guessingDecoder(() => (guessed = true)) : namedDecoder(encoding),
    );

  async function* blocks(decode: Decode): AsyncGenerator<string> {
    for await (const block of file.blocks) yield decode(block);
    yield decode();
  }
  return { head: newDecoder()(file.head), blocks: blocks(newDecoder()), guessedEncoding: () => guessed };
}

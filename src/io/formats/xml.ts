import { SaxesParser } from 'saxes';
import { counted, tooLarge } from '../../support/errors.js';
import { invalidFile } from '../read/file.js';
import { checkTextLength } from '../read/text.js';

/** Names are without their namespace prefixes. */
export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: XmlElement[];
  readonly parent?: XmlElement;
  text: string;
}

/** Bounds on what is held at once. Real files are far below them. */
const [mostElements, deepestNesting] = [4_000_000, 200];
/** Breaches of the standard that change no value. Entities that a document defines for itself are never expanded. */
const harmless =
  /^(undefined entity|malformed comment|disallowed character\.|the string "]]>")|XML declaration/;
/** Scripts write names such as AT&T as they are. A noncharacter takes the place of that & within the parser. */
const [bareAmpersand, standIn] = [/&(?![#\w]{0,10}(;|$))/g, '\ufdd0'];

const restored = (text: string): string => (text.includes(standIn) ? text.replaceAll(standIn, '&') : text);
const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

export const numberOf = (text?: string): number => (text?.trim() ? Number(text) : NaN);

export const childOf = (element: XmlElement | undefined, name: string): XmlElement | undefined =>
  element?.children.find((child) => child.name === name);

export function descendants(element: XmlElement, name: string): XmlElement[] {
  return element.children.flatMap((child) => (child.name === name ? [child] : descendants(child, name)));
}

/** The elements with these names, a block at a time. They know their parents, but are not kept among their children. */
export async function* streamElements(
  blocks: AsyncIterable<string>,
  names: readonly string[],
): AsyncGenerator<XmlElement[]> {
  let open: XmlElement = { name: '', attributes: {}, children: [], text: '' };
  const found: XmlElement[] = [];
  /** The elements that are held, and for each open one, how many were held before it. */
  let held = 0;
  const heldBefore: number[] = [];
  /** The characters since a tag last opened, which the parser or the open element holds. */
  let sinceTag = 0;
  const parser = new SaxesParser();
  const invalid = (fault: string): Error =>
    invalidFile(`The file is not valid XML on line ${parser.line}: ${fault}`);

  parser.on('error', ({ message }) => {
    const fault = message.replace(/^[\d:]+ /, '');
    if (!harmless.test(fault)) throw invalid(fault);
  });
  parser.on('opentag', (tag) => {
    const attributes: Record<string, string> = {};
    for (const name in tag.attributes) attributes[localName(name)] = restored(tag.attributes[name]);
    open = { name: localName(tag.name), attributes, children: [], parent: open, text: '' };
    sinceTag = 0;
    if (heldBefore.push(held++) > deepestNesting) throw invalid('the elements are nested too deeply.');
  });
  parser.on('text', (text) => void (open.children.length === 0 && (open.text += restored(text))));
  parser.on('cdata', (text) => void (open.text += restored(text)));
  parser.on('closetag', () => {
    const [before, isWanted] = [heldBefore.pop()!, names.includes(open.name)];
    (isWanted ? found : open.parent!.children).push(open);
    open = open.parent!;
    if (isWanted) [held, open.text] = [before, ''];
  });

  for await (const block of blocks) {
    parser.write(block.replace(bareAmpersand, standIn));
    checkTextLength('A part of the XML', (sinceTag += block.length), 'Simplify it.');
    if (held > mostElements)
      throw tooLarge(`A part of the XML is over the limit of ${counted(mostElements, 'element')}.`);
    yield found.splice(0);
  }
  if (open.parent) throw invalidFile(`The XML breaks off within <${open.name}>. Is the file complete?`);
  parser.close();
}

export async function allElements(
  blocks: AsyncIterable<string>,
  names: readonly string[],
): Promise<XmlElement[]> {
  const batches: XmlElement[][] = [];
  for await (const batch of streamElements(blocks, names)) batches.push(batch);
  return batches.flat();
}

import { counted, tooLarge } from '../../support/errors.js';
import { invalidFile } from '../read/file.js';

/** Names are without their namespace prefixes. */
export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: XmlElement[];
  readonly parent?: XmlElement;
  text: string;
}

/** Bounds on what is held at once. Real files are far below them. */
const [longestText, mostElements, deepestNesting] = [1 << 27, 4_000_000, 200];
const entities: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const tagPattern =
  /<(\/?)(?:[^\s<>/:]+:)?([^\s<>/:]+)((?:\s+[^\s<>=/]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*)\s*(\/?)>/y;
const attributePattern = /(?:[^\s=:]+:)?([^\s=:]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const sections = [['<![CDATA[', ']]>'], ['<!--', '-->'], ['<?', '?>'], ['<!', '>']]; // prettier-ignore

/** Entities that a document defines for itself are never expanded. */
function unescaped(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(
    /&(?:#(x[\da-f]{1,5}|\d{1,6})|(amp|lt|gt|quot|apos));/gi,
    (all, code?: string, name?: string) =>
      code ? String.fromCodePoint(Number(`0${code}`)) : (entities[name!] ?? all),
  );
}

function attributesOf(text: string): Record<string, string> {
  const attributes: Record<string, string> = {};
  for (let match; (match = attributePattern.exec(text));)
    attributes[match[1]] = unescaped(match[2] ?? match[3]);
  return attributes;
}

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
  let [text, line, held, retryAt] = ['', 1, 0, 0];
  /** For each open element, how many were held before it. */
  const heldBefore: number[] = [];
  const lineAt = (at: number): number => line + text.slice(0, at).split('\n').length - 1;
  const invalid = (at: number, fault: string): Error =>
    invalidFile(`The file is not valid XML: on line ${lineAt(at)}, ${fault}.`);

  /** Takes in all that is complete. */
  function scan(): XmlElement[] {
    const found: XmlElement[] = [];
    let at = 0;
    for (let start; (start = text.indexOf('<', at)) >= 0;) {
      if (start > at && open.children.length === 0) open.text += unescaped(text.slice(at, start));
      at = start;
      const section =
        '!?'.includes(text[at + 1]) && sections.find(([opening]) => text.startsWith(opening, at));
      if (section) {
        const end = text.indexOf(section[1], at + section[0].length);
        if (end < 0) break;
        if (section === sections[0]) open.text += text.slice(at + section[0].length, end);
        at = end + section[1].length;
        continue;
      }
      tagPattern.lastIndex = at;
      const tag = tagPattern.exec(text);
      if (!tag && text.includes('<', at + 1)) throw invalid(at, 'a tag is malformed');
      if (!tag) break;
      const [whole, closing, name, attributes, empty] = tag;
      if (!closing) {
        open = { name, attributes: attributesOf(attributes), children: [], parent: open, text: '' };
        if (heldBefore.push(held++) > deepestNesting) throw invalid(at, 'the elements are nested too deeply');
      } else if (name !== open.name) throw invalid(at, `</${name}> does not close <${open.name}>`);
      if (closing || empty) {
        const [before, isWanted] = [heldBefore.pop()!, names.includes(name)];
        (isWanted ? found : open.parent!.children).push(open);
        if (isWanted) held = before;
        open = open.parent!;
        if (isWanted) open.text = '';
      }
      at += whole.length;
    }
    [line, text] = [lineAt(at), text.slice(at)];
    return found;
  }

  for await (const block of blocks) {
    // Long text is searched again only when it has doubled.
    if ((text += block).length >= retryAt) {
      yield scan();
      retryAt = 2 * text.length;
    }
    if (text.length + open.text.length <= longestText && held <= mostElements) continue;
    throw tooLarge(
      `A part of the XML is over the limit of ${counted(longestText, 'character')} or ${counted(mostElements, 'element')}.`,
    );
  }
  yield scan();
  if (open.parent) throw invalidFile(`The XML breaks off within <${open.name}>. Is the file complete?`);
}

export async function allElements(
  blocks: AsyncIterable<string>,
  names: readonly string[],
): Promise<XmlElement[]> {
  const batches: XmlElement[][] = [];
  for await (const batch of streamElements(blocks, names)) batches.push(batch);
  return batches.flat();
}

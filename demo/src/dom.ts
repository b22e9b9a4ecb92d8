import type { Warning } from 'lambdahat';
import { warning } from './messages.js';
import type { Dataset } from './protocol.js';

export function find<Found extends Element = HTMLElement>(root: ParentNode, selector: string): Found {
  return root.querySelector<Found>(selector)!;
}

/** The control of that name. */
export function named<Found extends Element = HTMLSelectElement>(root: ParentNode, name: string): Found {
  return find<Found>(root, `[name="${name}"]`);
}

/** Fills a list with warnings, each once. Like all that comes from a file, they go in as text. */
export function listWarnings(list: Element, warnings: readonly Warning[], dataset: Dataset): void {
  const messages = [...new Set(warnings.map((each) => warning(each, dataset)))];
  list.replaceChildren(
    ...messages.map((textContent) => Object.assign(document.createElement('li'), { textContent })),
  );
}

export function download(file: Blob, name: string): void {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

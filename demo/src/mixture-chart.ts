import { find } from './dom.js';
import type { Dataset, Estimate } from './protocol.js';
import * as words from './words.js';

/** Rows with less than this share would show as 0%. */
const leastShare = 0.005;

/** The step of …, 0.3, 1, 3, 10, … that a bandwidth lies in. */
function stepOf(bandwidth: number): [number, number] {
  const power = 10 ** Math.floor(Math.log10(bandwidth));
  return bandwidth < 3 * power ? [power, 3 * power] : [3 * power, 10 * power];
}

/** The shares of a multiscale estimate by bandwidth, from the widest, each with a bar. */
export function showMixture(root: HTMLElement, { mixture }: Estimate, dataset: Dataset): void {
  root.hidden = !mixture;
  const shares = new Map<string, number>();
  for (const { kind, bandwidth, share } of mixture?.parts ?? []) {
    const [low, high] = stepOf(bandwidth);
    const name = kind === 'flat' ? 'Even' : `${words.number(low)} to ${words.length(high, dataset)}`;
    shares.set(name, (shares.get(name) ?? 0) + share);
  }
  const body = find<HTMLTableSectionElement>(root, 'tbody');
  body.replaceChildren();
  for (const [name, share] of shares) {
    if (share < leastShare) continue;
    const row = body.insertRow();
    row.insertCell().textContent = name;
    row.insertCell().textContent = `${Math.round(100 * share)}%`;
    row.style.setProperty('--share', String(share));
  }
}

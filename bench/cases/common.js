import { rounded } from '../../src/support/errors.js';

export const grid = { width: 512, height: 512 };

/** "10k", "1M". */
export const abbreviated = (count) => (count >= 1e6 ? `${count / 1e6}M` : `${Math.round(count / 1e3)}k`);

export function bandwidthNote({ bandwidth, pilotBandwidth }) {
  if (bandwidth === undefined) return undefined;
  return `h ${rounded(bandwidth)}${pilotBandwidth ? `, pilot ${rounded(pilotBandwidth)}` : ''}`;
}

import { expect, it, vi } from 'vitest';
import { runSelector } from '../../src/bandwidth/selectors.js';
import { pointPattern, selectBandwidth } from '../../src/index.js';
import { clusteredPoints, unitSquare } from '../support/patterns.js';

vi.mock('../../src/bandwidth/selectors.js', { spy: true });

const { x, y } = clusteredPoints(80);
const pattern = pointPattern({ x, y }, { window: unitSquare });

async function select(options) {
  runSelector.mockClear();
  const result = await selectBandwidth(pattern, { backend: 'cpu', ...options });
  return { ...result, selections: runSelector.mock.calls.length };
}

it.each(['diggle', 'plugin', 'samse', 'plugin-ks', 'scott'])(
  'an adaptive choice by %s selects once, and gives the fixed choice with its curve',
  async (method) => {
    for (const bandwidths of [undefined, [0.02, 0.05]]) {
      const fixed = await select({ method, bandwidths });
      const adaptive = await select({ method, bandwidths, adaptive: true });
      expect(adaptive).toEqual({ ...fixed, pilotBandwidth: fixed.bandwidth, selections: 1 });
      const withPilot = await select({ method, bandwidths, adaptive: { pilotBandwidth: 0.1 } });
      expect(withPilot).toEqual({ ...adaptive, pilotBandwidth: 0.1 });
    }
  },
);

it.each(['cvl', 'likelihood'])('an adaptive choice by %s selects anew with the factors', async (method) => {
  const { selections, bandwidth, pilotBandwidth } = await select({ method, adaptive: true });
  expect(selections).toBe(2);
  expect(bandwidth).not.toBe(pilotBandwidth);
});

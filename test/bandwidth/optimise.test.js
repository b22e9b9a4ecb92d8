import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { optimiseBandwidth } from '../../src/bandwidth/search/optimise.js';
import { Job } from '../../src/engine/job.js';
import { Pacer } from '../../src/support/pacer.js';
import { Progress } from '../../src/support/progress.js';
import { expectClose, warningCodes } from '../support/compare.js';

describe.each([1, 8])('the search in batches of %i', (batchSize) => {
  async function search(criterion, options = {}) {
    const call = {
      choice: { backend: { batchSize } },
      pacer: new Pacer(),
      progress: new Progress([]),
      warnings: [],
    };
    let evaluations = 0;
    const selection = await optimiseBandwidth(new Job(call, 1e-4), {
      name: 'criterion',
      range: [0.001, 10],
      smooth: true,
      pointCount: 100,
      async criterionAt(bandwidths) {
        evaluations += bandwidths.length;
        return bandwidths.map(criterion);
      },
      ...options,
    });
    return { ...selection, warnings: call.warnings, evaluations };
  }
  const skewed = (peak) => (h) => -Math.log(h) - (peak / h) ** 2 / 2;
  const bump = (h, peak, width) => Math.exp(-((Math.log(h / peak) / width) ** 2) / 2);

  it('finds a skewed peak to 0.1%, wherever it is', async () => {
    const cases = [fc.integer({ min: -6890, max: 2290 }), fc.boolean(), fc.constantFrom(100, 1e6)];
    const holds = async (thousandths, smooth, pointCount) => {
      const peak = Math.exp(thousandths / 1000);
      const found = await search(skewed(peak), { smooth, pointCount });
      expectClose(found.bandwidth, peak, 1e-3);
      expect(found.warnings).toEqual([]);
      if (smooth && pointCount > 100) expect(found.evaluations).toBeLessThan(24);
    };
    await fc.assert(fc.asyncProperty(...cases, holds), { seed: 1, numRuns: 300 });
  });

  it('finds the higher of two peaks where the scan favours the lower', async () => {
    for (let peak = 0.01; peak < 0.02; peak *= 1.05) {
      const found = await search((h) => bump(h, 1, 0.7) + 1.01 * bump(h, peak, 0.3));
      expectClose(found.bandwidth, peak, 1e-3);
    }
  });

  it('finds a peak at the brink of minus infinity', async () => {
    const found = await search((h) => (h < 0.0371 ? -Infinity : -Math.log(h)), { smooth: false });
    expect(found.bandwidth).toBeGreaterThanOrEqual(0.0371);
    expectClose(found.bandwidth, 0.0371, 1e-3);
  });

  it.each([true, false])('warns at either end of the range (smooth: %s)', async (smooth) => {
    for (const [sign, end] of [
      [-1, 0.001],
      [1, 10],
    ]) {
      const found = await search((h) => sign * Math.sqrt(h), { smooth });
      expectClose(found.bandwidth, end, 1e-9);
      expect(warningCodes(found)).toEqual(['range-end']);
    }
  });

  it('evaluates a given curve without letting it change the choice', async () => {
    const found = await search(skewed(0.1), { curve: [3, 2] });
    expect([found.bandwidths, found.criterion]).toEqual([[3, 2], [3, 2].map(skewed(0.1))]);
    expectClose(found.bandwidth, 0.1, 1e-3);
  });

  it('refuses a criterion that is nowhere finite', async () => {
    await expect(search(() => -Infinity)).rejects.toMatchObject({ code: 'degenerate-pattern' });
  });
});

// The first runs of a few cells of `npm run reproduce`. Like it, they go through the built package.
import { expect, test } from 'vitest';
import { settings } from '../reproduce/settings.mjs';
import * as covariates from '../reproduce/studies/covariates.mjs';
import * as dtfe from '../reproduce/studies/dtfe-line.mjs';
import * as cox from '../reproduce/studies/log-gaussian-cox.mjs';
import * as searches from '../reproduce/studies/searches.mjs';
import * as vanLieshout from '../reproduce/studies/van-lieshout.mjs';
import { differs, summarise, summaryOf } from '../reproduce/summary.mjs';

async function firstRuns(cell, count) {
  const records = [];
  while (records.length < count) records.push(await cell.measure(records.length));
  return records;
}

test('a cell differs only if it is off by both three standard errors and 5%', () => {
  expect(differs({ mean: 106, error: 1 }, 100)).toBe(true);
  expect(differs({ mean: 106, error: 3 }, 100)).toBe(false);
  expect(differs({ mean: 104, error: 1 }, 100)).toBe(false);
});

test('the 50 settings have the counts that their intensities expect', () => {
  const ratios = summarise(settings.map(({ draw, truth }) => draw(0).count / truth.expected));
  expect(differs(ratios, 1)).toBe(false);
  expect(ratios.error).toBeLessThan(0.04);
});

test.each([5, 14, 22, 35].map((cell) => [settings[cell].name, cell]))(
  "%s agrees with Van Lieshout's tables",
  async (_, cell) => {
    const records = await firstRuns(vanLieshout.cells[cell], 25);
    for (const kind of ['global', 'adaptive']) {
      const ours = summaryOf(records, kind);
      expect(differs(ours, vanLieshout.published[kind].flat()[cell])).toBe(false);
      expect(ours.error).toBeLessThan(0.15 * ours.mean);
    }
  },
);

test('on two dense discs the smallest root is the best of several', async () => {
  const records = await firstRuns(
    searches.cells.find(({ name }) => name === 'λ10, Poisson, adaptive'),
    4,
  );
  const ambiguous = records.filter(({ several }) => several);
  expect(ambiguous.length).toBeGreaterThan(0);
  for (const { ours, largest } of ambiguous) expect(ours).toBeLessThan(largest);
});

test('Cronie–Van Lieshout beats likelihood, and that beats Diggle, on a log-Gaussian Cox process', async () => {
  const records = await firstRuns(cox.cells[0], 8);
  const [cvl, likelihood, diggle] = ['cvl', 'likelihood', 'diggle'].map(
    (method) => summaryOf(records, method).mean,
  );
  expect(cvl).toBeLessThan(likelihood);
  expect(likelihood).toBeLessThan(diggle);
});

test('the covariate that drives the intensity beats both kernel estimates', async () => {
  for (const { covariate, diggle, 'plugin-ks': plugin } of await firstRuns(covariates.cells[0], 3)) {
    expect(covariate).toBeLessThan(Math.min(diggle, plugin));
  }
});

test('the DTFE on the line is unbiased, with the variance 2 (2 − π²/6) λ²', async () => {
  const records = await firstRuns(dtfe.cells[1], 40);
  for (const key of ['mean', 'variance']) {
    expect(Math.abs(summaryOf(records, key).mean / dtfe.published[key] - 1)).toBeLessThan(0.05);
  }
});

// Why some cells differ from Van Lieshout's tables: the same criterion, searched in other ways, on fresh patterns.
import { selectBandwidth } from 'lambdahat';
import { common, measure } from '../measure.mjs';
import { settings } from '../settings.mjs';
import { summaryOf, table, withError } from '../summary.mjs';
import { published } from './van-lieshout.mjs';

/** Past the runs of the tables themselves. */
const firstRun = 1000;
const variants = {
  ours: 'Smallest root',
  largest: 'Largest root',
  fine: 'Best of 64',
  coarse: 'Best of 16',
  trimmed: 'Trimmed at 5',
};

const inspected = [
  { kind: 'global', runs: 100, setting: settings[9] },
  { kind: 'adaptive', runs: 300, setting: settings[0] },
  ...[settings[37], ...settings.slice(39)].map((setting) => ({ kind: 'adaptive', runs: 30, setting })),
].map((each) => ({ ...each, name: `${each.setting.name}, ${each.kind}` }));

const ladder = (low, high, count) =>
  Array.from({ length: count }, (_, i) => low * (high / low) ** (i / (count - 1)));

function closestPair(pattern) {
  const { x, y } = pattern.columns();
  let least = Infinity;
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j < i; j++) least = Math.min(least, (x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2);
  }
  return Math.sqrt(least);
}

/** T(h) − |W| at these bandwidths, the one where that is nearest to zero, and where it crosses zero. */
async function search(pattern, adaptive, bandwidths) {
  const { bandwidth, criterion } = await selectBandwidth(pattern, {
    backend: common.backend,
    adaptive,
    bandwidths,
  });
  const excess = [...criterion].map((value) => value - pattern.windowSize);
  const misses = excess.map(Math.abs);
  const roots = bandwidths.flatMap((h, i) =>
    excess[i] * excess[i + 1] < 0
      ? [h + ((bandwidths[i + 1] - h) * misses[i]) / (misses[i] + misses[i + 1])]
      : [],
  );
  return { smallest: bandwidth, best: bandwidths[misses.indexOf(Math.min(...misses))], roots };
}

export const cells = inspected.map(({ name, kind, runs, setting: { draw, truth } }) => ({
  name,
  runs,
  async measure(run) {
    const pattern = draw(firstRun + run);
    const errorOf = async (options) => (await measure(pattern, truth, options)).error;
    const withPilot = (pilotBandwidth, more) => kind === 'adaptive' && { pilotBandwidth, ...more };

    // spatstat's candidates run from the closest pair to half the window's diameter.
    const candidates = ladder(closestPair(pattern), Math.SQRT1_2, 16);
    const global = await search(pattern, false, candidates);
    const adaptive = withPilot(global.smallest);
    const coarse = adaptive ? await search(pattern, withPilot(global.best), candidates) : global;
    const fine = await search(pattern, adaptive, ladder(0.02, Math.SQRT1_2, 64));
    const ours = await errorOf({ adaptive, bandwidth: fine.smallest });
    return {
      several: Number(fine.roots.length > 1),
      ours,
      largest: fine.roots.length > 1 ? await errorOf({ adaptive, bandwidth: fine.roots.at(-1) }) : ours,
      fine: await errorOf({ adaptive, bandwidth: fine.best }),
      coarse: await errorOf({ adaptive: withPilot(global.best), bandwidth: coarse.best }),
      trimmed: adaptive ? await errorOf({ adaptive: withPilot(global.smallest, { trim: 5 }) }) : ours,
    };
  },
}));

export function tables(results) {
  const rows = inspected.map(({ name, kind, runs, setting: { row, column } }) => {
    const records = results.searches[name];
    const errors = Object.keys(variants).map((variant) => withError(summaryOf(records, variant)));
    return [
      name,
      runs,
      `${Math.round(100 * summaryOf(records, 'several').mean)}%`,
      published[kind][row][column],
      ...errors,
    ];
  });
  return {
    searches: table(['Cell', 'Runs', 'Several roots', 'Published', ...Object.values(variants)], rows),
  };
}

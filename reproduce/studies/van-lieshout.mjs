// Van Lieshout (2022), "Non-parametric adaptive bandwidth selection for kernel estimators of spatial intensity
// functions", Tables 2 (global) and 3 (adaptive). Rows are the intensities, columns the processes.
import { measure } from '../measure.mjs';
import { intensities, processes, settings } from '../settings.mjs';
import { beside, differs, summaryOf, table } from '../summary.mjs';

export const published = {
  global: [
    [10.22, 23.17, 27.96, 10.4, 7.73],
    [31.76, 63.77, 82.43, 28.37, 24.93],
    [21.99, 33.64, 41.34, 21.05, 20.16],
    [16.98, 30.51, 43.12, 16.31, 15.0],
    [50.57, 71.92, 102.96, 48.62, 47.4],
    [39.93, 72.06, 99.85, 39.69, 35.13],
    [562.61, 565.66, 569.71, 561.88, 561.03],
    [434.81, 437.03, 441.03, 433.15, 433.48],
    [2805.35, 2801.78, 2804.41, 2801.64, 2800.81],
    [2164.57, 2165.48, 2176.19, 2174.04, 2143.22],
  ],
  adaptive: [
    [15.72, 40.52, 42.99, 16.06, 11.0],
    [52.13, 108.2, 140.9, 47.58, 34.67],
    [25.58, 58.76, 81.97, 24.96, 21.35],
    [25.39, 77.66, 115.98, 25.96, 19.15],
    [90.84, 196.21, 292.96, 81.76, 67.02],
    [77.8, 188.12, 289.79, 81.04, 61.98],
    [555.42, 554.96, 560.86, 555.32, 555.95],
    [401.12, 403.04, 421.07, 396.93, 406.1],
    [2663.56, 2586.62, 2545.9, 2606.78, 2535.12],
    [1731.39, 1828.45, 1799.93, 1717.17, 1808.46],
  ],
};

export const cells = settings.map(({ name, truth, draw }) => ({
  name,
  runs: 100,
  async measure(run) {
    const pattern = draw(run);
    const global = await measure(pattern, truth, {});
    const adaptive = await measure(pattern, truth, { adaptive: { pilotBandwidth: global.bandwidth } });
    return { global: global.error, adaptive: adaptive.error };
  },
}));

export function tables(results) {
  const tableOf = (kind) => {
    const ours = settings.map(({ name }) => summaryOf(results['van-lieshout'][name], kind));
    const theirs = published[kind].flat();
    const rows = intensities.map((_, row) => [
      `λ${row + 1}`,
      ...processes.map((_, column) => beside(ours[5 * row + column], theirs[5 * row + column])),
    ]);
    const agreeing = ours.filter((summary, cell) => !differs(summary, theirs[cell])).length;
    return `${table(['', ...processes.map(({ name }) => name)], rows)}\n\n${agreeing} of the 50 cells agree.`;
  };
  return { global: tableOf('global'), adaptive: tableOf('adaptive') };
}

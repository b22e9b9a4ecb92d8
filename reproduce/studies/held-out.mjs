// How well each estimate of half of a real pattern predicts the other half.
import { intensityAt, pointPattern } from 'lambdahat';
import { thin } from 'lambdahat/simulate';
import { realPatterns } from '../real-patterns.mjs';
import { summarise, summaryOf, table, withError } from '../summary.mjs';

const classical = ['cvl', 'likelihood', 'plugin', 'scott'].flatMap((bandwidth) => [
  [`\`${bandwidth}\``, { bandwidth }],
  [`\`${bandwidth}\`, adaptive`, { bandwidth, adaptive: true }],
]);
/** Of the mean intensity. Without it, one point in a void would decide a narrow estimate's score. */
const leastRatio = 1e-6;

/** Points at one position stay together, or a spike on each would score best. */
function halves(pattern, seed) {
  const { x, y } = pattern.columns();
  const options = { window: pattern.outline(), coordinates: 'lonlat' };
  const rows = Array.from(x, (_, i) => [x[i], y[i]]);
  const positions = [...new Map(rows.map((row) => [String(row), row])).values()];
  const kept = thin(pointPattern(positions, options), { probability: 0.5, seed }).columns();
  const isSeen = new Set(Array.from(kept.x, (east, i) => String([east, kept.y[i]])));
  return {
    seen: pointPattern(
      rows.filter((row) => isSeen.has(String(row))),
      options,
    ),
    unseen: rows.filter((row) => !isSeen.has(String(row))),
  };
}

/** The mean of log(estimate / mean intensity) at the unseen points. */
async function score({ seen, unseen }, options) {
  const { values } = await intensityAt(seen, { ...options, at: unseen, backend: 'cpu' });
  const flat = seen.count / seen.windowSize;
  return summarise(values.map((value) => Math.log(Math.max(value / flat, leastRatio)))).mean;
}

export const cells = Object.entries(realPatterns).map(([name, load]) => ({
  name,
  runs: 4,
  async measure(run) {
    const pattern = await load();
    const split = halves(pattern, run);
    const record = { count: pattern.count, multiscale: await score(split, { multiscale: true }) };
    for (const [title, options] of classical) record[title] = await score(split, options);
    return record;
  },
}));

export function tables(results) {
  const rows = cells.map(({ name }) => {
    const records = results['held-out'][name];
    const meanOf = (key) => summaryOf(records, key).mean;
    const [best] = classical.map(([title]) => title).sort((a, b) => meanOf(b) - meanOf(a));
    const lead = summarise(records.map((record) => record.multiscale - record[best]));
    const scores = ['`cvl`', best, 'multiscale'].map((key) => meanOf(key).toFixed(2));
    return [
      name,
      records[0].count.toLocaleString('en'),
      scores[0],
      `${scores[1]} (${best})`,
      scores[2],
      withError(lead),
    ];
  });
  return {
    'held-out': table(['Pattern', 'Points', '`cvl`', 'Best classical', 'Multiscale', 'Its lead'], rows),
  };
}

// Every other selector, global and adaptive, on the first patterns of each of Van Lieshout's 50 settings.
import { measure } from '../measure.mjs';
import { settings } from '../settings.mjs';
import { geometricMean, summaryOf, table, withError } from '../summary.mjs';

const runs = 20;
const others = ['likelihood', 'diggle', 'plugin', 'scott'];
const methods = ['cvl', ...others];
const kinds = ['global', 'adaptive'];
const choices = kinds.flatMap((kind) => methods.map((method) => `${kind} ${method}`));

export const needs = ['van-lieshout'];

export const cells = settings.map(({ name, truth, draw }) => ({
  name,
  runs,
  async measure(run) {
    const pattern = draw(run);
    const record = {};
    for (const bandwidth of others) {
      for (const kind of kinds) {
        const { error } = await measure(pattern, truth, { bandwidth, adaptive: kind === 'adaptive' });
        record[`${kind} ${bandwidth}`] = error;
      }
    }
    return record;
  },
}));

/** Each choice's error in one setting, all on the same patterns. */
function errorsIn(results, { name }) {
  const records = results.selectors[name].map((record, run) => {
    const { global, adaptive } = results['van-lieshout'][name][run];
    return { ...record, 'global cvl': global, 'adaptive cvl': adaptive };
  });
  const errors = Object.fromEntries(choices.map((choice) => [choice, summaryOf(records, choice)]));
  return { ...errors, least: Math.min(...choices.map((choice) => errors[choice].mean)) };
}

export function tables(results) {
  const all = settings.map((setting) => ({ ...setting, errors: errorsIn(results, setting) }));
  const full = (kind) => {
    const rows = all.map(({ name, errors }) => [
      name,
      ...methods
        .map((method) => errors[`${kind} ${method}`])
        .map((each) => (each.mean === errors.least ? `**${withError(each)}**` : withError(each))),
    ]);
    return table(['Setting', ...methods.map((method) => `\`${method}\``)], rows);
  };

  const groups = [...new Set(all.map(({ truth, process }) => `${truth.shape}, ${process.kind}`))];
  const ratios = (members, choice) => members.map(({ errors }) => errors[choice].mean / errors.least);
  const rowOf = (title, values) => [
    title,
    ...values.map((value) =>
      value <= 1.1 * Math.min(...values) ? `**${value.toFixed(1)}**` : value.toFixed(1),
    ),
  ];
  const overview = [
    ...groups.map((group) => {
      const members = all.filter(({ truth, process }) => group === `${truth.shape}, ${process.kind}`);
      return rowOf(
        group,
        choices.map((choice) => geometricMean(ratios(members, choice))),
      );
    }),
    rowOf(
      'all 50',
      choices.map((choice) => geometricMean(ratios(all, choice))),
    ),
    rowOf(
      'worst of the 50',
      choices.map((choice) => Math.max(...ratios(all, choice))),
    ),
  ];
  const titles = choices.map((choice) =>
    choice.replace(/^global (.*)/, '`$1`').replace(/^adaptive (.*)/, '`$1`, adaptive'),
  );
  return {
    overview: table(['Intensity, process', ...titles], overview),
    'global-selectors': full('global'),
    'adaptive-selectors': full('adaptive'),
  };
}

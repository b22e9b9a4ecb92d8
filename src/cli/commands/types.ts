import * as lambdahat from '../../index.js';
import { contours } from '../../render/index.js';
import type { Command, OutputMap } from '../command.js';
import { groups, type Values } from '../flags.js';
import { UsageError } from '../values.js';
import { bandwidthOption, estimate, smoothingOptions } from './shared.js';

const example = 'farms.csv --window county.geojson --type strain';
const significance = { levels: [0.025, 0.975] };
const help = {
  bandwidth: 'A length, or a method: type-likelihood (default), cvl and so on',
  bandwidths: 'Lengths for the type likelihood to choose from',
};

function probabilityMap(data: OutputMap['data'], figure?: OutputMap['figure']): OutputMap {
  // One even scale, so that the types can be compared.
  const colours = { scheme: 'viridis', transform: 'linear', domain: [0, 1] } as const;
  return { data, figure: { label: 'Probability of the type', ...colours, ...figure } };
}

function testOptions(values: Values): lambdahat.TemporalChangeTestOptions {
  const { bandwidths, kernel, simulations, seed } = values;
  const bandwidth = bandwidthOption(values);
  if (bandwidths && bandwidth !== undefined)
    throw new UsageError('Give one bandwidth or --bandwidths, not both.');
  return { bandwidth: bandwidths ?? bandwidth, kernel, simulations, seed };
}

export const types: Command = {
  summary: 'The probability of each type at each place',
  examples: [`${example} --out types.png`, `${example} --period year --out types.tif`],
  flags: ['type', 'period', ...groups.smoothing, ...groups.adaptive, 'at', 'leaveOneOut', 'layer'],
  required: ['type'],
  help: { ...help, period: 'Also makes maps for each period in this column' },
  maps: ({ types = [], periods = [] }) => [
    ...types,
    ...periods.flatMap((period) => types.map((type) => `${type} in ${period}`)),
  ],
  contours: { levels: [0.25, 0.5, 0.75] },
  async run(context) {
    const { types = [], periods = [] } = context.pattern;
    const options = { ...smoothingOptions(context.values), byPeriod: context.values.period !== undefined };
    const twins = [lambdahat.typeProbabilities, lambdahat.typeProbabilitiesAt] as const;
    const result = await estimate(context, twins, options);
    const sets = [result.probabilities, ...periods.map((period) => result.byPeriod![period])];
    return { result, maps: sets.flatMap((set) => types.map((type) => probabilityMap(set[type]))) };
  },
};

export const segregation: Command = {
  summary: 'Tests whether the types are spatially segregated',
  examples: [`${example} --seed 1`, `${example} --simulations 199 --width 128 --out p-values.png`],
  flags: ['type', 'simulations', 'seed', 'centring', ...groups.smoothing, 'bandwidths', 'layer'],
  required: ['type'],
  help,
  maps: ({ types = [] }) => types,
  contours: significance,
  async run({ pattern, values, grid, run }) {
    // Pointwise p-values cost far more than the test, so they are found only to be written.
    const options = { ...testOptions(values), centring: values.centring, grid: values.out && grid };
    const result = await lambdahat.segregationTest(pattern, { ...options, ...run });
    const { pValues } = result;
    const label = 'Pointwise p-value (small where the type is common)';
    const mapOf = (data: lambdahat.Raster): OutputMap => {
      const lines = contours(data, { ...significance, antimeridian: 'keep' });
      return probabilityMap(data, { label, scheme: 'rdbu', contours: lines });
    };
    return { result, maps: pValues && pattern.types!.map((type) => mapOf(pValues[type])) };
  },
};

export const change: Command = {
  summary: "Tests whether the types' pattern changes between periods",
  examples: [`${example} --period year --seed 1`],
  flags: ['type', 'period', 'simulations', 'seed', ...groups.smoothing, 'bandwidths'],
  required: ['type', 'period'],
  help,
  async run({ pattern, values, run }) {
    return { result: await lambdahat.temporalChangeTest(pattern, { ...testOptions(values), ...run }) };
  },
};

import { type BandwidthMethod, inhomogeneousK, selectBandwidth } from '../../index.js';
import type { Command } from '../command.js';
import { groups } from '../flags.js';
import { number } from '../values.js';
import { adaptiveOption, example, smoothingOptions } from './shared.js';

export const bandwidth: Command = {
  summary: 'Chooses a bandwidth, and gives the curve of its criterion',
  examples: [`${example} --adaptive`, `${example} --method likelihood --out curve.csv`],
  flags: ['method', ...groups.adaptive, 'kernel', 'edge', 'bandwidths', 'type', 'period', 'pooled'],
  table: 'optional',
  async run({ pattern, values, run }) {
    const { method, kernel, edge, bandwidths, pooled } = values;
    const options = {
      method: method as BandwidthMethod,
      adaptive: adaptiveOption(values),
      kernel,
      edge,
      bandwidths,
      pooled,
    };
    const result = await selectBandwidth(pattern, { ...options, ...run });
    return { result, table: { bandwidth: result.bandwidths, criterion: result.criterion } };
  },
};

export const k: Command = {
  summary: 'The inhomogeneous K and L functions, with a simulation envelope',
  examples: [`${example} --simulations 99 --seed 1 --out k.csv`, `${example} --radii 1,2,5 --json`],
  flags: [
    'radii',
    'correction',
    'intensity',
    'simulations',
    'seed',
    'level',
    ...groups.smoothing,
    ...groups.adaptive,
    'edge',
  ],
  help: {
    intensity: "One number, for Ripley's K; estimated at each point by default",
    simulations: 'How many Poisson patterns make the envelope; none by default',
  },
  table: 'main',
  async run({ pattern, values, run }) {
    const { radii, correction, simulations, seed, level, edge } = values;
    const intensity =
      values.intensity === undefined ? undefined : number(String(values.intensity), '--intensity');
    const options = {
      ...smoothingOptions(values),
      intensity,
      radii,
      correction,
      simulations,
      seed,
      level,
      edge,
    };
    const result = await inhomogeneousK(pattern, { ...options, ...run });
    const { envelope } = result;
    const bounds = envelope && {
      k_lower: envelope.lower,
      k_upper: envelope.upper,
      l_lower: envelope.lowerL,
      l_upper: envelope.upperL,
    };
    return {
      result,
      figures: { values: result.values, simulations: envelope?.simulations, seed: envelope?.seed },
      table: { radius: result.radii, k: result.values, l: result.l, ...bounds },
    };
  },
};

import { type BandwidthMethod, inhomogeneousK, selectBandwidth } from '../../index.js';
import type { Command } from '../command.js';
import { groups, pick } from '../flags.js';
import { number } from '../values.js';
import { adaptiveOption, example, smoothingOptions } from './shared.js';

export const bandwidth: Command = {
  summary: 'Chooses a bandwidth, and gives the curve of its criterion',
  examples: [`${example} --adaptive`, `${example} --method likelihood --out curve.csv`],
  flags: ['method', ...groups.adaptive, 'kernel', 'edge', 'bandwidths', 'type', 'period', 'pooled'],
  csv: 'optional',
  async run({ pattern, values, run }) {
    const method = values.method as BandwidthMethod;
    const options = {
      method,
      adaptive: adaptiveOption(values),
      ...pick(values, 'kernel', 'edge', 'bandwidths', 'pooled'),
    };
    const result = await selectBandwidth(pattern, { ...options, ...run });
    return { result, csv: { bandwidth: result.bandwidths, criterion: result.criterion } };
  },
};

const kFlags = ['radii', 'correction', 'simulations', 'seed', 'level', 'edge'] as const;

export const k: Command = {
  summary: 'The inhomogeneous K and L functions, with a simulation envelope',
  examples: [`${example} --simulations 99 --seed 1 --out k.csv`, `${example} --radii 1,2,5 --json`],
  flags: [...kFlags, 'intensity', ...groups.smoothing, ...groups.adaptive],
  help: {
    intensity: "One number, for Ripley's K; estimated at each point by default",
    simulations: 'How many Poisson patterns make the envelope; none by default',
  },
  csv: 'main',
  async run({ pattern, values, run }) {
    const intensity =
      values.intensity === undefined ? undefined : number(String(values.intensity), '--intensity');
    const options = { ...smoothingOptions(values, ...kFlags), intensity };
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
      csv: { radius: result.radii, k: result.values, l: result.l, ...bounds },
    };
  },
};

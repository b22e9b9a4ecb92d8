import * as simulate from '../../simulate/index.js';
import type { Command, Context } from '../command.js';
import { positionTable } from '../encode.js';
import { type FlagName, spell } from '../flags.js';
import { single } from '../values.js';

async function surface(
  context: Context,
  name: 'intensity' | 'probability' | 'trend',
): Promise<simulate.Surface> {
  const given = single(context.values[name]!, spell(name));
  return typeof given === 'number' ? given : context.readRaster(given);
}

/** A command that draws a pattern in the window, and writes its points. */
function drawing(
  about: Pick<Command, 'summary' | 'examples' | 'help'> & { required: FlagName[]; optional?: FlagName[] },
  draw: (context: Context) => simulate.SimulatedPattern | Promise<simulate.SimulatedPattern>,
): Command {
  const { required, optional = [] } = about;
  return {
    ...about,
    flags: [...required, ...optional, 'seed'],
    required: ['window', ...required],
    takesPoints: false,
    table: 'main',
    async run(context) {
      const result = await draw(context);
      const { x, y, z, ...marks } = result.columns();
      const table = { ...positionTable({ x, y, z }, result.coordinates), ...marks };
      return { result, figures: { points: result.count }, table };
    },
  };
}

const poisson = drawing(
  {
    summary: 'Draws a Poisson process',
    examples: [
      '--window 0,0,1,1 --intensity 500 --seed 1 --out points.csv',
      '--window field.geojson --intensity map.tif',
    ],
    required: ['intensity'],
    optional: ['band'],
  },
  async (context) =>
    simulate.poissonProcess(context.pattern, {
      intensity: await surface(context, 'intensity'),
      seed: context.values.seed,
    }),
);

const maternCluster = drawing(
  {
    summary: 'Draws a Matérn cluster process',
    examples: ['--window 0,0,1,1 --parent-intensity 20 --cluster-size 30 --radius 0.05'],
    required: ['parentIntensity', 'clusterSize', 'radius'],
  },
  ({ pattern, values: { parentIntensity, clusterSize, radius, seed } }) =>
    simulate.maternCluster(pattern, {
      parentIntensity: parentIntensity!,
      clusterSize: clusterSize!,
      radius: radius!,
      seed,
    }),
);

const maternHardCore = drawing(
  {
    summary: 'Draws a Matérn II hard-core process',
    examples: ['--window 0,0,1,1 --ground-intensity 500 --radius 0.03'],
    required: ['groundIntensity', 'radius'],
    help: { radius: 'No two points are this close' },
  },
  ({ pattern, values: { groundIntensity, radius, seed } }) =>
    simulate.maternHardCore(pattern, { groundIntensity: groundIntensity!, radius: radius!, seed }),
);

const logGaussianCox = drawing(
  {
    summary: 'Draws a log-Gaussian Cox process',
    examples: ['--window 0,0,1,1 --trend 300 --scale 0.1 --variance 1.5'],
    required: ['trend', 'scale'],
    optional: ['variance', 'covariance', 'band'],
  },
  async (context) => {
    const { scale, variance, covariance, seed } = context.values;
    const trend = await surface(context, 'trend');
    return simulate.logGaussianCox(context.pattern, { trend, scale: scale!, variance, covariance, seed });
  },
);

const thin: Command = {
  ...drawing(
    {
      summary: 'Keeps each point of a file with some probability',
      examples: ['quakes.csv --window field.geojson --probability 0.1 --out sample.csv'],
      required: ['probability'],
      optional: ['band', 'value', 'type', 'period'],
      help: { value: 'A column of numbers to keep' },
    },
    async (context) =>
      simulate.thin(context.pattern, {
        probability: await surface(context, 'probability'),
        seed: context.values.seed,
      }),
  ),
  takesPoints: undefined,
  required: ['probability'],
};

const field: Command = {
  summary: 'Draws a Gaussian random field',
  examples: ['--window 0,0,1,1 --scale 0.1 --seed 1 --out field.tif'],
  flags: ['scale', 'variance', 'covariance', 'seed'],
  required: ['window', 'scale', 'out'],
  help: { width: 'Columns of the grid; the long side has 256 by default' },
  takesPoints: false,
  layers: () => ['field'],
  keepsGrid: true,
  async run({ pattern, grid, values: { scale, variance, covariance, seed } }) {
    const result = simulate.gaussianField(pattern, { scale: scale!, variance, covariance, seed, grid });
    return { result, layers: [{ data: result, figure: { label: 'Value of the field', scheme: 'viridis' } }] };
  },
};

export const processes = {
  poisson,
  'matern-cluster': maternCluster,
  'matern-hard-core': maternHardCore,
  'log-gaussian-cox': logGaussianCox,
  field,
  thin,
};

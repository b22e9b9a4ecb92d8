import * as simulate from '../../simulate/index.js';
import type { Command, Context } from '../command.js';
import { positionColumns } from '../encode.js';
import { type FlagName, pick, spell } from '../flags.js';
import { single } from '../values.js';

const surfaceFlags = ['intensity', 'probability', 'trend'] as const;

/** The options from the named flags and the seed. The flags for surfaces hold a number or a raster's path. */
async function optionsFrom({ values, readRaster }: Context, names: FlagName[]): Promise<object> {
  const options = pick(values, ...names, 'seed');
  const name = surfaceFlags.find((each) => names.includes(each));
  if (!name) return options;
  const given = single(values[name]!, spell(name));
  return { ...options, [name]: typeof given === 'number' ? given : await readRaster(given) };
}

/** A command that draws a pattern in the window, and writes its points. */
function drawing<Options>(
  draw: (pattern: Context['pattern'], options: Options) => simulate.SimulatedPattern,
  about: Pick<Command, 'summary' | 'examples' | 'help'> & { required: FlagName[]; optional?: FlagName[] },
): Command {
  const { required, optional = [] } = about;
  const takesRaster = surfaceFlags.some((name) => required.includes(name));
  return {
    ...about,
    flags: [...required, ...optional, ...(takesRaster ? (['band'] as const) : []), 'seed'],
    required: ['window', ...required],
    takesPoints: false,
    csv: 'main',
    async run(context) {
      const result = draw(
        context.pattern,
        (await optionsFrom(context, [...required, ...optional])) as Options,
      );
      const { x, y, z, ...marks } = result.columns();
      const csv = { ...positionColumns({ x, y, z }, result.coordinates), ...marks };
      return { result, figures: { points: result.count }, csv };
    },
  };
}

const poisson = drawing(simulate.poissonProcess, {
  summary: 'Draws a Poisson process',
  examples: [
    '--window 0,0,1,1 --intensity 500 --seed 1 --out points.csv',
    '--window field.geojson --intensity map.tif',
  ],
  required: ['intensity'],
});

const maternCluster = drawing(simulate.maternCluster, {
  summary: 'Draws a Matérn cluster process',
  examples: ['--window 0,0,1,1 --parent-intensity 20 --cluster-size 30 --radius 0.05'],
  required: ['parentIntensity', 'clusterSize', 'radius'],
});

const maternHardCore = drawing(simulate.maternHardCore, {
  summary: 'Draws a Matérn II hard-core process',
  examples: ['--window 0,0,1,1 --ground-intensity 500 --radius 0.03'],
  required: ['groundIntensity', 'radius'],
  help: { radius: 'No two points are this close' },
});

const logGaussianCox = drawing(simulate.logGaussianCox, {
  summary: 'Draws a log-Gaussian Cox process',
  examples: ['--window 0,0,1,1 --trend 300 --scale 0.1 --variance 1.5'],
  required: ['trend', 'scale'],
  optional: ['variance', 'covariance'],
});

const thin: Command = {
  ...drawing(simulate.thin, {
    summary: 'Keeps each point of a file with some probability',
    examples: ['quakes.csv --window field.geojson --probability 0.1 --out sample.csv'],
    required: ['probability'],
    help: { value: 'A column of numbers to keep' },
  }),
  flags: ['probability', 'band', 'value', 'type', 'period', 'seed'],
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
  maps: () => ['field'],
  keepsGrid: true,
  async run({ pattern, grid, values: { scale, variance, covariance, seed } }) {
    const result = simulate.gaussianField(pattern, { scale: scale!, variance, covariance, seed, grid });
    return { result, maps: [{ data: result, figure: { label: 'Value of the field', scheme: 'viridis' } }] };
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

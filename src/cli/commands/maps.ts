import * as lambdahat from '../../index.js';
import { intensityLabel } from '../../render/legend.js';
import { sum } from '../../support/arrays.js';
import type { Command, Context, Layer, Outcome } from '../command.js';
import { groups } from '../flags.js';
import { UsageError } from '../values.js';
import { dataOf, estimate, example, massContours, smoothingOptions } from './shared.js';

const intensityMap = { layers: () => ['intensity'], contours: massContours };

function labelled(data: Layer['data'], { values, pattern }: Context): Layer {
  const label = intensityLabel(pattern).replace('Points', values.density ? 'Density' : 'Points');
  const measure = pattern.dimension === 1 ? 'length' : pattern.dimension === 3 ? 'volume' : 'area';
  return { data, figure: { label: label.replace('area', measure) } };
}

function intensityOutcome(result: lambdahat.RunResult & { values: Float64Array }, context: Context): Outcome {
  return { result, isIntensity: true, layers: [labelled(dataOf(result), context)] };
}

export const intensity: Command = {
  ...intensityMap,
  summary: 'A kernel estimate of the number of points per unit area',
  examples: [
    `${example} --adaptive --out map.png`,
    'trees.csv --window 0,0,1000,500 --bandwidth 25 --out map.tif --epsg 32617',
    `${example} --mass 50%,95% --out contours.geojson --json`,
  ],
  flags: [...groups.smoothing, ...groups.adaptive, 'edge', 'density', 'cells', 'at', 'leaveOneOut'],
  async run(context) {
    const { edge, density } = context.values;
    const options = { ...smoothingOptions(context.values), edge, density };
    return intensityOutcome(
      await estimate(context, [lambdahat.intensity, lambdahat.intensityAt], options),
      context,
    );
  },
};

export const tessellation: Command = {
  ...intensityMap,
  summary: 'The intensity from Delaunay triangles or Voronoi cells, with no bandwidth',
  examples: [`${example} --transform log --out map.png`, `${example} --method voronoi --out map.tif`],
  flags: ['method', 'interpolation', 'cells', 'at'],
  help: { method: 'delaunay (default) or voronoi' },
  async run(context) {
    const { method, interpolation } = context.values;
    const options = { method: method as 'delaunay' | 'voronoi', interpolation };
    const twins = [lambdahat.tessellationIntensity, lambdahat.tessellationIntensityAt] as const;
    return intensityOutcome(await estimate(context, twins, options), context);
  },
};

export const quadrats: Command = {
  ...intensityMap,
  summary: 'Counts in the cells of a coarse grid, per unit area',
  examples: [`${example} --width 8 --height 8 --out quadrats.png`],
  flags: [],
  help: { width: 'Columns of quadrats (5)', height: 'Rows of quadrats (5)' },
  keepsGrid: true,
  async run(context) {
    const result = await lambdahat.quadratCounts(context.pattern, { grid: context.grid, ...context.run });
    // Quadrats are cut by the window, so their whole areas would overstate the integral.
    return {
      ...intensityOutcome(result, context),
      figures: { integral: sum(result.counts.filter(Boolean)) },
    };
  },
};

export const covariate: Command = {
  ...intensityMap,
  summary: 'The intensity as a function of covariate rasters',
  examples: ['trees.csv --window plot.geojson --covariate height.tif --out map.png --curve rho.csv'],
  flags: ['covariate', 'band', 'bandwidth', 'bandwidths', 'kernel', 'curve', 'at', 'leaveOneOut'],
  required: ['covariate'],
  help: { bandwidth: 'A number, one for each covariate, silverman (default) or likelihood' },
  async run(context) {
    const { covariate: paths = [], bandwidth: given, bandwidths, kernel, curve } = context.values;
    if (curve !== undefined && paths.length > 1) throw new UsageError('--curve needs a single --covariate.');
    const covariates = [];
    for (const path of paths) covariates.push(await context.readRaster(path));
    const bandwidth = (
      Array.isArray(given) && given.length === 1 ? given[0] : given
    ) as lambdahat.CovariateIntensityOptions['bandwidth'];
    const twins = [lambdahat.covariateIntensity, lambdahat.covariateIntensityAt] as const;
    const result = await estimate(context, twins, { covariates, bandwidth, bandwidths, kernel });
    return { ...intensityOutcome(result, context), curve: result.rho };
  },
};

export const mean: Command = {
  summary: 'The kernel-weighted mean of a numeric column',
  examples: [`${example} --value magnitude --out mean.png`],
  flags: ['value', ...groups.smoothing, ...groups.adaptive, 'at', 'leaveOneOut'],
  required: ['value'],
  layers: () => ['mean'],
  async run(context) {
    const { values } = context;
    const result = await estimate(
      context,
      [lambdahat.kernelMean, lambdahat.kernelMeanAt],
      smoothingOptions(values),
    );
    return {
      result,
      layers: [{ data: dataOf(result), figure: { label: `Mean ${values.value}`, scheme: 'viridis' } }],
    };
  },
};

export const bootstrap: Command = {
  summary: 'The intensity with standard errors and a pointwise band',
  examples: [
    `${example} --bandwidth plugin --seed 1 --out bands.tif`,
    `${example} --layer standard-error --out error.png`,
  ],
  flags: [
    'simulations',
    'seed',
    'level',
    'noiseBandwidth',
    ...groups.smoothing,
    ...groups.adaptive,
    'edge',
    'density',
    'at',
    'layer',
  ],
  help: { simulations: 'How many patterns to resample (100)' },
  layers: () => ['intensity', 'standard-error', 'lower', 'upper'],
  contours: massContours,
  async run(context) {
    const { edge, density, simulations, seed, level, noiseBandwidth } = context.values;
    const options = {
      ...smoothingOptions(context.values),
      edge,
      density,
      simulations,
      seed,
      level,
      noiseBandwidth,
    };
    const result = await estimate(
      context,
      [lambdahat.bootstrapIntensity, lambdahat.bootstrapIntensityAt],
      options,
    );
    const layers = [dataOf(result), result.standardError, result.lower, result.upper];
    return { result, isIntensity: true, layers: layers.map((data) => labelled(data, context)) };
  },
};

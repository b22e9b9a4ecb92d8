import * as lambdahat from '../../index.js';
import { survey } from '../../render/fit-scale.js';
import { range, sum } from '../../support/arrays.js';
import type { Command, Context, Outcome } from '../command.js';
import { groups } from '../flags.js';
import { UsageError } from '../values.js';
import { asksForMoments, momentNames, runMoments } from './moments.js';
import {
  dataOf,
  estimate,
  example,
  intensityOutput,
  massContours,
  multiscaleHelp,
  multiscaleOption,
  smoothingOptions,
  withErrors,
} from './shared.js';

const intensityMap = { maps: () => ['intensity'], contours: massContours };

function intensityOutcome(result: lambdahat.RunResult & { values: Float64Array }, context: Context): Outcome {
  return { result, isIntensity: true, maps: [intensityOutput(dataOf(result), context)] };
}

export const intensity: Command = {
  contours: massContours,
  summary: 'A kernel estimate of the number of points per unit area',
  examples: [
    `${example} --adaptive --out map.png`,
    'trees.csv --window 0,0,1000,500 --bandwidth 25 --out map.tif --epsg 32617',
    `${example} --mass 50%,95% --out contours.geojson --json`,
    `${example} --standard-error --out bands.tif`,
    `${example} --time date --moments 6 --out moments.png`,
  ],
  flags: [
    ...groups.smoothing,
    ...groups.adaptive,
    'multiscale',
    ...groups.multiscale,
    'period',
    'edge',
    ...groups.moments,
    'density',
    'standardError',
    'cells',
    'at',
    'leaveOneOut',
  ],
  help: {
    ...multiscaleHelp,
    cells: "The value at a cell's centre, or its mean (the default with --multiscale)",
  },
  maps: (pattern, values) =>
    momentNames(pattern, values) ?? (values.standardError ? ['intensity', 'standard-error'] : ['intensity']),
  async run(context) {
    const { values } = context;
    const smoothing = smoothingOptions(values, 'edge', 'density', 'standardError');
    const options = { ...smoothing, multiscale: multiscaleOption(values) };
    if (asksForMoments(values)) return runMoments(context, options);
    const result = await estimate(context, [lambdahat.intensity, lambdahat.intensityAt], options);
    return { result, isIntensity: true, maps: withErrors(result, context) };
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
    const integral = sum(result.counts.filter(Boolean));
    return { ...intensityOutcome(result, context), figures: { integral } };
  },
};

type CovariateBandwidth = lambdahat.CovariateIntensityOptions['bandwidth'];

/** The curves of the classes one after another, with a column for each raster's code. */
function classCurves(classes: readonly lambdahat.ClassSummary[]): Outcome['curve'] {
  const column = (cell: (each: lambdahat.ClassSummary, i: number) => number): number[] =>
    classes.flatMap((each) => Array.from(each.rho!.covariate, (_, i) => cell(each, i)));
  const codeColumns = classes[0].codes.map(
    (_, k, { length }) => [length > 1 ? `class${k + 1}` : 'class', column(({ codes }) => codes[k])] as const,
  );
  return {
    ...Object.fromEntries(codeColumns),
    covariate: column(({ rho }, i) => rho!.covariate[i]),
    intensity: column(({ rho }, i) => rho!.intensity[i]),
  };
}

export const covariate: Command = {
  ...intensityMap,
  summary: 'The intensity as a function of rasters of measurements or of classes',
  examples: [
    'trees.csv --window plot.geojson --covariate height.tif --out map.png --curve rho.csv',
    'nests.csv --window plot.geojson --classes cover.tif --out map.png',
  ],
  flags: ['covariate', 'classes', 'band', 'bandwidth', 'bandwidths', 'kernel', 'curve', 'at', 'leaveOneOut'],
  help: { bandwidth: 'A number, one for each covariate, silverman (default) or likelihood' },
  async run(context) {
    const {
      covariate: paths = [],
      classes: classPaths = [],
      bandwidth: given,
      bandwidths,
      kernel,
      curve,
    } = context.values;
    if (paths.length + classPaths.length === 0)
      throw new UsageError('covariate needs --covariate or --classes.');
    if (curve !== undefined && paths.length !== 1)
      throw new UsageError('--curve needs a single --covariate.');
    const [covariates, classes]: lambdahat.RasterInput[][] = [[], []];
    for (const path of paths) covariates.push(await context.readRaster(path));
    for (const path of classPaths) classes.push(await context.readRaster(path));
    const bandwidth = (Array.isArray(given) && given.length === 1 ? given[0] : given) as CovariateBandwidth;
    const twins = [lambdahat.covariateIntensity, lambdahat.covariateIntensityAt] as const;
    const result = await estimate(context, twins, { covariates, classes, bandwidth, bandwidths, kernel });
    const table = curve !== undefined && result.classes ? classCurves(result.classes) : result.rho;
    return { ...intensityOutcome(result, context), curve: table };
  },
};

/** A map of means that covers less than this share of the values' own range is as good as even. */
const leastVariation = 0.01;

/** 'auto' reads from zero, which would hide real differences between years or temperatures. */
function meanTransform(means: Float64Array, { pattern }: Context): 'auto' | 'linear' {
  const { low, high } = survey([{ values: means }]);
  const [least, greatest] = range(pattern.columns().value!);
  const isFarFromZero = high - low < Math.min(Math.abs(low), Math.abs(high));
  return isFarFromZero && high - low > leastVariation * (greatest - least) ? 'linear' : 'auto';
}

export const mean: Command = {
  summary: 'The kernel-weighted mean of a numeric column',
  examples: [`${example} --value magnitude --out mean.png`],
  flags: ['value', ...groups.smoothing, ...groups.adaptive, 'at', 'leaveOneOut'],
  required: ['value'],
  maps: () => ['mean'],
  async run(context) {
    const twins = [lambdahat.kernelMean, lambdahat.kernelMeanAt] as const;
    const result = await estimate(context, twins, smoothingOptions(context.values));
    const transform = meanTransform(result.values, context);
    const figure = { label: `Mean ${context.values.value}`, scheme: 'viridis', transform } as const;
    return { result, maps: [{ data: dataOf(result), figure }] };
  },
};

const bootstrapFlags = ['simulations', 'seed', 'level', 'noiseBandwidth', 'edge', 'density'] as const;

export const bootstrap: Command = {
  summary: 'The intensity with standard errors and a pointwise band',
  examples: [
    `${example} --bandwidth plugin --seed 1 --out bands.tif`,
    `${example} --layer standard-error --out error.png`,
  ],
  flags: [...bootstrapFlags, ...groups.smoothing, ...groups.adaptive, 'at', 'layer'],
  help: { simulations: 'How many patterns to resample (100)' },
  maps: () => ['intensity', 'standard-error', 'lower', 'upper'],
  contours: massContours,
  async run(context) {
    const twins = [lambdahat.bootstrapIntensity, lambdahat.bootstrapIntensityAt] as const;
    const result = await estimate(context, twins, smoothingOptions(context.values, ...bootstrapFlags));
    const maps = [dataOf(result), result.standardError, result.lower, result.upper];
    return { result, isIntensity: true, maps: maps.map((data) => intensityOutput(data, context)) };
  },
};

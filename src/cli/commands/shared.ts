import type {
  BandwidthMethod,
  IntensityAtResult,
  IntensityOptions,
  IntensityResult,
  Raster,
} from '../../index.js';
import { intensityLabel } from '../../render/legend.js';
import type { Context, OutputMap } from '../command.js';
import { type FlagName, groups, pick, type Values } from '../flags.js';
import { single, UsageError } from '../values.js';

export const example = 'quakes.csv --window field.geojson';
export const massContours = { mass: [0.5, 0.95] };

export function adaptiveOption(values: Values): IntensityOptions['adaptive'] {
  const settings = pick(values, 'pilotBandwidth', 'alpha', 'trim');
  return Object.keys(settings).length > 0 ? settings : values.adaptive;
}

export const multiscaleHelp = {
  period: 'The column of periods, for --hold-out period',
  seed: 'Decides which points are held out (0)',
};

export function multiscaleOption(values: Values): IntensityOptions['multiscale'] {
  const settings = pick(values, ...groups.multiscale);
  return Object.keys(settings).length > 0 ? settings : values.multiscale;
}

export function bandwidthOption({ bandwidth, matrix }: Values): IntensityOptions['bandwidth'] {
  if (bandwidth !== undefined && !matrix) return single(bandwidth, '--bandwidth') as number | BandwidthMethod;
  if (!matrix) return undefined;
  if (bandwidth) throw new UsageError('Give --bandwidth or --matrix, not both.');
  const [xx, xy, yy] = matrix;
  return [
    [xx, xy],
    [xy, yy],
  ];
}

/** The options from the flags for bandwidth, adaptation and kernel, and from the `others`. */
export function smoothingOptions<Name extends FlagName = never>(
  values: Values,
  ...others: Name[]
): Pick<IntensityOptions, 'bandwidth' | 'adaptive'> & Pick<Values, Name | 'kernel'> {
  return {
    ...pick<Name | 'kernel'>(values, 'kernel', ...others),
    bandwidth: bandwidthOption(values),
    adaptive: adaptiveOption(values),
  };
}

/** Calls a method on the grid, or its twin at the places of --at. */
export function estimate<Options, OnGrid, AtPlaces>(
  { pattern, grid, places, run }: Context,
  [onGrid, atPlaces]: readonly [
    (pattern: Context['pattern'], options: Options) => Promise<OnGrid>,
    (pattern: Context['pattern'], options: NoInfer<Options>) => Promise<AtPlaces>,
  ],
  options: NoInfer<Options>,
): Promise<OnGrid | AtPlaces> {
  return places
    ? atPlaces(pattern, { ...options, ...places, ...run })
    : onGrid(pattern, { ...options, grid, ...run });
}

/** An intensity, with the words for its colours. */
export function intensityOutput(data: OutputMap['data'], { values, pattern }: Context): OutputMap {
  const { unit, dimension } = pattern;
  return {
    data,
    figure: {
      label: intensityLabel({ unit, amount: values.density ? 'Density' : pattern.amount }, dimension),
    },
  };
}

/** An intensity, and its standard error if it has one. `per` ends the words for their colours. */
export function withErrors(
  result: IntensityResult | IntensityAtResult,
  context: Context,
  per = '',
): OutputMap[] {
  const data = dataOf(result);
  const label = intensityOutput(data, context).figure!.label + per;
  const maps: OutputMap[] = [{ data, figure: { label } }];
  const { standardError } = result;
  return standardError
    ? [...maps, { data: standardError, figure: { label: `${label}: standard error` } }]
    : maps;
}

export function dataOf(result: Raster | { values: Float64Array }): Raster | Float64Array {
  return 'extent' in result ? result : result.values;
}

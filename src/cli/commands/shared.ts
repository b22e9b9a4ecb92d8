import type { BandwidthMethod, IntensityOptions, Raster } from '../../index.js';
import type { Context } from '../command.js';
import type { Values } from '../flags.js';
import { single, UsageError } from '../values.js';

export const example = 'quakes.csv --window field.geojson';
export const massContours = { mass: [0.5, 0.95] };

export function adaptiveOption({
  adaptive,
  pilotBandwidth,
  alpha,
  trim,
}: Values): IntensityOptions['adaptive'] {
  return (pilotBandwidth ?? alpha ?? trim) === undefined ? adaptive : { pilotBandwidth, alpha, trim };
}

export function bandwidthOption({ bandwidth, matrix }: Values): IntensityOptions['bandwidth'] {
  if (!matrix)
    return bandwidth === undefined
      ? undefined
      : (single(bandwidth, '--bandwidth') as number | BandwidthMethod);
  if (bandwidth) throw new UsageError('Give --bandwidth or --matrix, not both.');
  const [xx, xy, yy] = matrix;
  return [
    [xx, xy],
    [xy, yy],
  ];
}

export function smoothingOptions(
  values: Values,
): Pick<IntensityOptions, 'bandwidth' | 'adaptive' | 'kernel'> {
  return { bandwidth: bandwidthOption(values), adaptive: adaptiveOption(values), kernel: values.kernel };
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

export function dataOf(result: Raster | { values: Float64Array }): Raster | Float64Array {
  return 'extent' in result ? result : result.values;
}

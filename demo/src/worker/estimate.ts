import {
  intensity,
  type IntensityOptions,
  kernelMean,
  type PointPattern,
  type Raster,
  segregationTest,
  selectBandwidth,
  tessellationIntensity,
  typeProbabilities,
} from 'lambdahat';
import { isolines } from 'lambdahat/render';
import type { Control, Curve, Estimate, Operations, Settings, Significance } from '../protocol.js';
import { isolinesPath } from './paths.js';

export const massShares = [0.5, 0.95];

function adaptiveOption({ estimator, given }: Settings): IntensityOptions['adaptive'] {
  return (
    estimator === 'adaptive' && (given && !given.matrix ? { pilotBandwidth: given.pilotBandwidth } : true)
  );
}

async function compute(
  pattern: PointPattern,
  settings: Settings,
  control: Control,
): Promise<Omit<Estimate, 'milliseconds'>> {
  const { estimator, method, kernel, edge, cells, backend, given } = settings;
  if (estimator === 'delaunay' || estimator === 'voronoi') {
    const raster = await tessellationIntensity(pattern, { method: estimator, grid: { cells }, ...control });
    return {
      quantity: 'intensity',
      surfaces: [{ name: '', raster }],
      backend: raster.backend,
      warnings: raster.warnings,
    };
  }

  const options = { bandwidth: given?.matrix ?? given?.bandwidth ?? method, kernel, backend, ...control };
  const result = await (estimator === 'types'
    ? typeProbabilities(pattern, options)
    : estimator === 'mean'
      ? kernelMean(pattern, options)
      : intensity(pattern, { ...options, edge, grid: { cells }, adaptive: adaptiveOption(settings) }));
  const { bandwidth, pilotBandwidth, matrix, warnings } = result;
  return {
    quantity: estimator === 'types' ? 'probability' : estimator === 'mean' ? 'mean' : 'intensity',
    surfaces:
      'types' in result
        ? result.types.map((name) => ({ name, raster: result.probabilities[name] }))
        : [{ name: '', raster: result }],
    fit: { bandwidth, pilotBandwidth, matrix },
    backend: result.backend,
    warnings,
  };
}

export async function estimate(
  pattern: PointPattern,
  settings: Settings,
  control: Control,
): Promise<Estimate> {
  const start = performance.now();
  const result = await compute(pattern, settings, control);
  const milliseconds = performance.now() - start;
  const [surface] = result.surfaces;
  // A tessellation's contours would ring every point.
  if (result.quantity !== 'intensity' || !result.fit || !surface.raster.values.some((value) => value > 0)) {
    return { ...result, milliseconds };
  }
  const lines = isolinesPath(pattern, isolines(surface.raster, { mass: massShares, antimeridian: 'keep' }));
  return { ...result, milliseconds, surfaces: [{ ...surface, lines }] };
}

export function curve(
  pattern: PointPattern,
  settings: Operations['curve']['input'],
  control: Control,
): Promise<Curve> {
  const { estimator, method, kernel, edge, backend, bandwidths } = settings;
  const correction = estimator === 'adaptive' || estimator === 'fixed' ? { edge } : {};
  const adaptive = adaptiveOption(settings);
  // Three digits are more than a small chart can show.
  return selectBandwidth(pattern, {
    method,
    kernel,
    ...correction,
    adaptive,
    bandwidths,
    backend,
    tolerance: 1e-3,
    ...control,
  });
}

export async function significance(
  pattern: PointPattern,
  { given, kernel, backend }: Settings,
  control: Control,
): Promise<Significance> {
  const [west, south, east, north] = pattern.extent;
  const grid = east - west > north - south ? { width: 128 } : { height: 128 };
  const [bandwidth, simulations] = [given?.matrix ?? given?.bandwidth, 199];
  const test = await segregationTest(pattern, {
    bandwidth,
    kernel,
    backend,
    simulations,
    seed: 1,
    grid,
    ...control,
  });
  // The p-values come in steps of 0.005, and the line runs between 0.025 and the next.
  const small = (pValues: Raster): string =>
    isolinesPath(pattern, isolines(pValues, { levels: [0.0275], side: 'below', antimeridian: 'keep' }));
  const lines = test.types.map((type) => ({
    commoner: small(test.pValues![type]),
    rarer: small(test.lowerPValues![type]),
  }));
  return { pValue: test.pValue, simulations, lines };
}

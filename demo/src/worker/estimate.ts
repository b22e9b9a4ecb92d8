import type { FeatureCollection, MultiPolygon } from 'geojson';
import {
  covariateIntensity,
  fitIntensity,
  type FitIntensityOptions,
  type GridOptions,
  kernelMean,
  type PointPattern,
  type Raster,
  relativeRisk,
  type RelativeRiskResult,
  segregationTest,
  selectBandwidth,
  tessellationIntensity,
  typeProbabilities,
} from 'lambdahat';
import { isolines, riskPanel } from 'lambdahat/render';
import type {
  Control,
  Curve,
  EstimateSummary,
  Fit,
  Lines,
  Operations,
  Selection,
  Settings,
  Significance,
} from '../protocol.js';
import type { Loaded } from './load.js';

interface RasterOptions extends Control {
  readonly grid?: GridOptions;
  readonly tolerance?: number;
}

/** An estimate with every choice made, which gives a raster of any view. */
export interface Fitted {
  readonly summary: EstimateSummary;
  raster(selection: Selection, options: RasterOptions): Promise<Raster>;
  /** What is exported in place of a surface's own contours. */
  regions?(type: string): FeatureCollection;
}

type Fitter = (loaded: Loaded, settings: Settings, control: Control) => Promise<Fitted>;

/** The share of the progress bar that a fit takes, before the raster of the whole window. */
const fitShare = 0.85;

const fitOf = ({ bandwidth, pilotBandwidth, matrix }: Fit): Fit => ({ bandwidth, pilotBandwidth, matrix });

const widthOf = (fit?: Fit): Fit['matrix'] | number => fit?.matrix ?? fit?.bandwidth;

function adaptiveOption({ estimator, given }: Settings): FitIntensityOptions['adaptive'] {
  return (
    estimator === 'adaptive' && (given && !given.matrix ? { pilotBandwidth: given.pilotBandwidth } : true)
  );
}

const kernelIntensity: Fitter = async ({ pattern }, settings, { signal, onProgress }) => {
  const { estimator, method, kernel, edge, cells, backend, given } = settings;
  const standardError = settings.shown === 'error';
  const model = await fitIntensity(pattern, {
    standardError,
    ...(estimator === 'multiscale'
      ? { multiscale: true }
      : { bandwidth: widthOf(given) ?? method, kernel, edge, adaptive: adaptiveOption(settings) }),
    backend,
    signal,
    onProgress: (fraction) => onProgress?.(fitShare * fraction),
  });
  const whole = await model.raster({
    grid: { cells },
    signal,
    onProgress: (fraction) => onProgress?.(fitShare + (1 - fitShare) * fraction),
  });
  const { mixture: parts, bandwidth } = model;
  return {
    summary: {
      quantity: standardError ? 'error' : 'intensity',
      surfaces: [{ name: '', raster: whole.standardError ?? whole }],
      isModel: true,
      ...(parts ? { mixture: { parts, bandwidth } } : { fit: fitOf(model) }),
      backend: whole.backend,
      warnings: whole.warnings,
    },
    async raster({ time, moment }, { grid, ...options }) {
      const when = moment ? { time: moment } : { where: time && { time } };
      const result = await model.raster({ grid: { ...grid, cells }, ...when, ...options });
      const raster = result.standardError ?? result;
      // As a rate for each period, a moment goes on the same colours as the period's own events.
      return moment
        ? { ...raster, values: raster.values.map((value) => value * (time![1] - time![0])) }
        : raster;
    },
  };
};

const tessellation: Fitter = async ({ pattern }, { estimator, cells }, control) => {
  const method = estimator === 'delaunay' ? 'delaunay' : 'voronoi';
  const raster = await tessellationIntensity(pattern, { method, grid: { cells }, ...control });
  const { backend, warnings } = raster;
  return {
    summary: { quantity: 'intensity', surfaces: [{ name: '', raster }], isModel: false, backend, warnings },
    raster: (_, { grid, signal }) =>
      tessellationIntensity(pattern, { method, grid: { ...grid, cells }, signal }),
  };
};

const ofRaster: Fitter = async ({ pattern, covariate }, { estimator, cells, backend }, control) => {
  const given = estimator === 'classes' ? { classes: covariate } : { covariates: covariate };
  const raster = await covariateIntensity(pattern, { ...given, backend, grid: { cells }, ...control });
  const { bandwidth, classes, warnings } = raster;
  return {
    summary: {
      quantity: 'intensity',
      surfaces: [{ name: '', raster }],
      isModel: false,
      ofRaster: { bandwidth, classes: classes?.length },
      backend: raster.backend,
      warnings,
    },
    raster: (_, { grid, ...options }) =>
      covariateIntensity(pattern, { ...given, backend, grid: { ...grid, cells }, ...options }),
  };
};

const mean: Fitter = async ({ pattern }, { method, kernel, backend, given }, control) => {
  const raster = await kernelMean(pattern, {
    bandwidth: widthOf(given) ?? method,
    kernel,
    backend,
    ...control,
  });
  const fit = fitOf(raster);
  return {
    summary: {
      quantity: 'mean',
      surfaces: [{ name: '', raster }],
      isModel: false,
      fit,
      backend: raster.backend,
      warnings: raster.warnings,
    },
    raster: (_, options) => kernelMean(pattern, { bandwidth: widthOf(fit), kernel, backend, ...options }),
  };
};

const types: Fitter = async ({ pattern }, { method, kernel, backend, given }, control) => {
  const result = await typeProbabilities(pattern, {
    bandwidth: widthOf(given) ?? method,
    kernel,
    backend,
    ...control,
  });
  const fit = fitOf(result);
  return {
    summary: {
      quantity: 'probability',
      surfaces: result.types.map((name) => ({ name, raster: result.probabilities[name] })),
      isModel: false,
      fit,
      backend: result.backend,
      warnings: result.warnings,
    },
    async raster({ type }, options) {
      const view = await typeProbabilities(pattern, { bandwidth: widthOf(fit), kernel, backend, ...options });
      return view.probabilities[type];
    },
  };
};

/** Each type in turn as the cases, against all the others. */
const risk: Fitter = async ({ pattern }, { method, kernel, backend, given }, { signal, onProgress }) => {
  const names = pattern.types!;
  let bandwidth = widthOf(given) ?? method;
  const results = [];
  for (const [k, cases] of names.entries()) {
    const progress = (fraction: number): void => onProgress?.((k + fraction) / names.length);
    const result: RelativeRiskResult = await relativeRisk(pattern, {
      cases,
      bandwidth,
      kernel,
      backend,
      signal,
      onProgress: progress,
    });
    bandwidth = widthOf(result)!;
    results.push(result);
  }
  const panels = results.map((result) => riskPanel(result));
  const regionsOf = (k: number): FeatureCollection<MultiPolygon> =>
    panels[k].contours as FeatureCollection<MultiPolygon>;
  const surfaces = panels.map(({ raster, scheme, transform, domain }, k) => {
    const [commoner, rarer] = regionsOf(k).features.map(({ geometry }) => geometry.coordinates.flat());
    return { name: names[k], raster, scale: { scheme, transform, domain }, lines: { commoner, rarer } };
  });
  // The counts of cells with thin data differ by type, and the contours leave those cells out.
  const warnings = results[0].warnings.filter(({ code }) => code !== 'thin-data');
  return {
    summary: {
      quantity: 'risk',
      surfaces,
      isModel: false,
      fit: fitOf(results[0]),
      backend: results[0].backend,
      warnings,
    },
    async raster({ type: cases }, options) {
      const view = await relativeRisk(pattern, { cases, bandwidth, kernel, backend, ...options });
      return { ...view.pValue, values: view.values.map(Math.exp) };
    },
    regions: (type) => regionsOf(names.indexOf(type)),
  };
};

export const fitters: Record<Settings['estimator'], Fitter> = {
  multiscale: kernelIntensity,
  adaptive: kernelIntensity,
  fixed: kernelIntensity,
  delaunay: tessellation,
  voronoi: tessellation,
  mean,
  types,
  risk,
  covariate: ofRaster,
  classes: ofRaster,
};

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
  const [bandwidth, simulations] = [widthOf(given), 199];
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
  const small = (pValues: Raster): Lines =>
    isolines(pValues, { levels: [0.0275], side: 'below', antimeridian: 'keep' }).features.flatMap(
      ({ geometry }) => geometry.coordinates,
    );
  const lines = test.types.map((type) => ({
    commoner: small(test.pValues![type]),
    rarer: small(test.lowerPValues![type]),
  }));
  return { pValue: test.pValue, simulations, lines };
}

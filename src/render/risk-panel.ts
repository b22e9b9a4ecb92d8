import type { RelativeRiskResult } from '../estimators/risk/relative-risk.js';
import { mostErrors } from '../estimators/risk/thin-data.js';
import type { Raster } from '../raster/raster.js';
import { range } from '../support/arrays.js';
import { checkNames, numberBetween } from '../support/options.js';
import { checkRaster } from './check-raster.js';
import { type ContourOptions, contours } from './contours.js';
import type { FigurePanel } from './figure/render-figure.js';

export interface RiskPanelOptions {
  /** The two-sided level of the contours. The default, 0.05, draws them at p-values of 0.025 and 0.975. */
  readonly significance?: number;
}

export const significanceRange = [1e-9, 0.5] as const;
/** The scheme 'rdbu' backwards. As a list, it needs no `reverse`, which would also turn a scheme put in its place. */
const blueToRed = [
  '#053061',
  '#2166ac',
  '#4393c3',
  '#92c5de',
  '#d1e5f0',
  '#f7f7f7',
  '#fddbc7',
  '#f4a582',
  '#d6604d',
  '#b2182b',
  '#67001f',
];
/** The ratios at which a scale may end. */
const roundRatios = [2, 3, 5, 10, 20];
/** Where data are thin the ratio swings widely, so only cells whose error is below this, or near the least, set the scale. */
const firmError = 0.3;

/** The p-values and the contour of them that give a region of raised or of lowered risk. */
export interface RiskRegion {
  readonly risk: 'raised' | 'lowered';
  readonly raster: Raster;
  readonly options: ContourOptions;
}

/** Where the risk differs significantly, less the places whose data are too thin for their p-value to tell. */
export function riskRegions(
  { pValue, standardError, cases, controls }: RelativeRiskResult,
  { significance = 0.05 }: RiskPanelOptions,
): RiskRegion[] {
  const tail = numberBetween('significance', significance, ...significanceRange) / 2;
  const limits = mostErrors(cases.total, controls.total);
  const sides = {
    raised: { levels: [tail], side: 'below' },
    lowered: { levels: [1 - tail], side: 'above' },
  } as const;
  return (['raised', 'lowered'] as const).map((risk) => {
    // A p-value is held back from its tail as the error passes the limit, so that the contour stays smooth.
    const values = pValue.values.map((p, cell) => {
      const held = Math.min(0.5, (tail * standardError.values[cell]) / limits[risk]);
      return risk === 'raised' ? Math.max(p, held) : Math.min(p, 1 - held);
    });
    return { risk, raster: { ...pValue, values }, options: sides[risk] };
  });
}

/** A relative risk for `renderFigure`: the ratio on a log scale that is white at 1, with contours of significance. */
export function riskPanel(risk: RelativeRiskResult, options: RiskPanelOptions = {}): FigurePanel {
  for (const raster of [risk, risk?.standardError, risk?.pValue]) checkRaster(raster, 'riskPanel');
  checkNames(options, ['significance'], 'riskPanel');
  const { values, standardError, pValue } = risk;
  const firm = Math.max(firmError, 2 * range(standardError.values)[0]);
  const [, furthest] = range(
    values.map((value, cell) => (standardError.values[cell] <= firm ? Math.abs(value) : 0)),
  );
  const end = roundRatios.find((ratio) => Math.log(ratio) >= furthest) ?? roundRatios.at(-1)!;
  const features = riskRegions(risk, options).flatMap((region) =>
    contours(region.raster, { ...region.options, antimeridian: 'keep' }).features.map((feature) => ({
      ...feature,
      properties: { risk: region.risk, level: feature.properties.level, area: feature.properties.area },
    })),
  );
  return {
    raster: { ...pValue, values: values.map((value) => Math.min(Math.exp(value), Number.MAX_VALUE)) },
    label: 'Relative risk',
    scheme: blueToRed,
    transform: 'log',
    domain: [1 / end, end],
    contours: { type: 'FeatureCollection', features },
  };
}

import { relativeRisk, relativeRiskAt, type RelativeRiskAtResult } from '../../index.js';
import { contours, riskPanel } from '../../render/index.js';
import { riskRegions, significanceRange } from '../../render/risk-panel.js';
import { formatNumber } from '../../render/ticks.js';
import { numberBetween } from '../../support/options.js';
import type { Command, OutputMap } from '../command.js';
import { groups, pick } from '../flags.js';
import { usualLines } from '../report.js';
import { bandwidthOption, dataOf, estimate } from './shared.js';

const example = 'patients.csv --window region.geojson --type status --cases ill';

const groupLine = ({ types, total }: RelativeRiskAtResult['cases']): string =>
  `${formatNumber(total, 7)} of type ${types.join(', ')}`;

export const risk: Command = {
  summary: 'The relative risk of cases against controls, with p-values and their contours',
  examples: [
    `${example} --out risk.png`,
    `${example} --bandwidth 3.5 --significance 0.01 --out risk.tif --out regions.geojson`,
  ],
  flags: ['type', 'cases', 'controls', ...groups.smoothing, 'significance', 'at', 'leaveOneOut', 'layer'],
  required: ['type', 'cases'],
  help: { layer: 'Writes only log-risk, standard-error or p-value' },
  maps: () => ['log-risk', 'standard-error', 'p-value'],
  leadsWithFirst: true,
  // Each map has its own `regions`, which take the place of these.
  contours: { levels: [] },
  describe(report) {
    const { cases, controls, shares } = report as unknown as RelativeRiskAtResult & {
      shares?: Record<string, number>;
    };
    const share = (of = 0): string => `${formatNumber(100 * of, 2)}% of the window`;
    return {
      ...usualLines(report),
      Cases: groupLine(cases),
      Controls: groupLine(controls),
      'Raised risk': shares && share(shares.raised),
      'Lowered risk': shares && share(shares.lowered),
    };
  },
  async run(context) {
    const { values, pattern } = context;
    const level = pick(values, 'significance');
    numberBetween('significance', values.significance ?? 0.05, ...significanceRange);
    const options = {
      cases: values.cases!,
      ...pick(values, 'controls', 'kernel'),
      bandwidth: bandwidthOption(values),
    };
    const result = await estimate(context, [relativeRisk, relativeRiskAt], options);
    const figures = { cases: result.cases, controls: result.controls, pValue: undefined };
    const data = [dataOf(result), result.standardError, result.pValue];
    if (!('extent' in result)) return { result, figures, maps: data.map((each) => ({ data: each })) };

    const panel = riskPanel(result, level);
    const found = riskRegions(result, level);
    const regions = found.map(
      ({ risk, raster, options }) => [raster, { ...options, properties: { risk } }] as const,
    );
    const looks: OutputMap['figure'][] = [
      { ...panel, label: `Relative risk, ringed where p < ${values.significance ?? 0.05}` },
      { label: 'Standard error of the log risk', scheme: 'viridis', transform: 'log' },
      {
        label: 'Pointwise p-value (small where the risk is raised)',
        scheme: 'rdbu',
        transform: 'linear',
        domain: [0, 1],
        contours: panel.contours,
      },
    ];
    const shares = found.map(({ risk, raster, options }) => [
      risk,
      contours(raster, options).features[0].properties.area / pattern.windowSize,
    ]);
    return {
      result,
      // In 3 dimensions the map is a slice, whose area is no share of the window.
      figures: { ...figures, shares: pattern.dimension < 3 ? Object.fromEntries(shares) : undefined },
      maps: data.map((each, k) => ({ data: each, figure: looks[k], regions })),
    };
  },
};

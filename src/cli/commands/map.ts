import { basename, extname } from 'node:path';
import { intensity, type Raster } from '../../index.js';
import type { FigureOptions } from '../../render/index.js';
import { counted } from '../../support/errors.js';
import type { Command, OutputMap } from '../command.js';
import { groups } from '../flags.js';
import { describeMap, smoothingRange } from '../map-summary.js';
import { quantity } from '../quantities.js';
import { asksForMoments, momentNames, runMoments } from './moments.js';
import { example, intensityOutput, massContours, multiscaleHelp, multiscaleOption } from './shared.js';

export const map: Command = {
  summary: 'Start here: a picture of where the points are dense, with clusters of every size',
  examples: [
    example,
    `${example} --finest 5 --title Earthquakes --out quakes.png --out quakes.tif`,
    `${example} --with-trend`,
    `${example} --time date --moments 6`,
  ],
  flags: [...groups.multiscale, 'period', ...groups.moments, 'withTrend', 'layer'],
  help: {
    ...multiscaleHelp,
    scheme: 'Colours: ember (default), inferno, viridis, blues and others',
    layer: 'Writes only this map: the trend, the detail or a moment',
    width: 'Columns of the grid; the long side has 1024 by default',
    out: 'A .png, .svg, .tif, .asc, .csv or .geojson, in place of POINTS-map.png; may be repeated',
  },
  maps: (pattern, values) =>
    momentNames(pattern, values) ?? (values.withTrend ? ['trend', 'detail'] : ['intensity']),
  contours: massContours,
  // A cell is then under two pixels of the usual picture.
  longSide: 1024,
  // With a suffix, so that a picture of the user's own beside the points is not replaced.
  usualOut: (points) => (points === '-' ? 'map.png' : `${basename(points, extname(points))}-map.png`),
  describe: describeMap,
  async run(context) {
    const { pattern, values, grid, run } = context;
    const multiscale = multiscaleOption(values) ?? true;
    if (asksForMoments(values)) return runMoments(context, { multiscale }, { scheme: 'ember' });
    const result = await intensity(pattern, { multiscale, grid, ...run });
    const onPaper = (data: Raster, more?: FigureOptions): OutputMap => ({
      data,
      figure: { ...intensityOutput(data, context).figure, scheme: 'ember', ...more },
    });
    if (!values.withTrend) return { result, isIntensity: true, maps: [onPaper(result)] };

    const trend = await intensity(pattern, { adaptive: true, grid, ...run });
    const points = counted(pattern.count, 'point');
    const maps = [
      onPaper(trend, {
        subtitle: `${points}, adaptive bandwidth ${quantity(trend.bandwidth, pattern.unit)}`,
      }),
      onPaper(result, {
        subtitle: `${points}, multiscale smoothing ${smoothingRange(result.mixture!, pattern.unit)}`,
      }),
    ];
    // The detail stands beside the trend, so nothing is smoothed away unseen.
    const more = trend.warnings.filter(
      ({ code }) => code !== 'oversmoothed' && !result.warnings.some((other) => other.code === code),
    );
    return {
      result: { ...result, warnings: [...result.warnings, ...more] },
      figures: { trend: { bandwidth: trend.bandwidth, pilotBandwidth: trend.pilotBandwidth } },
      isIntensity: true,
      maps,
    };
  },
};

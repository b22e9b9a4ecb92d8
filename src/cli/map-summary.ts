import type { MixturePart, Raster } from '../index.js';
import { cellCentres } from '../raster/cells.js';
import { survey } from '../render/fit-scale.js';
import { formatNumber } from '../render/ticks.js';
import { counted, describe } from '../support/errors.js';
import type { Context } from './command.js';
import type { Product } from './encode.js';
import { placeName, quantity } from './quantities.js';
import type { Report } from './report.js';

/** Parts that hold so little of the mass, at either end, are left out of the range of smoothing. */
const minorShare = 0.05;
/** In nats a point. Below it, the map is said to be no better than a flat one. */
const leastScore = 0.02;

/** "from 200 m to 12 km", "of about 3 km", or "over the whole window". */
export function smoothingRange(mixture: readonly MixturePart[], unit?: string): string {
  const parts = mixture.filter(({ kind }) => kind !== 'flat');
  const total = parts.reduce((sum, { share }) => sum + share, 0);
  if (total < minorShare) return 'over the whole window';
  const [narrowest, widest] = [[...parts].reverse(), parts].map((ordered) => {
    let passed = 0;
    return quantity(ordered.find(({ share }) => (passed += share) >= minorShare * total)!.bandwidth, unit);
  });
  return narrowest === widest ? `of about ${widest}` : `from ${narrowest} to ${widest}`;
}

function readLine({ points, columns = {}, coordinates }: Report, source = '-'): string {
  const taken = Object.entries(columns).map(([role, name]) => `${role} = ${describe(name)}`);
  return (
    `${counted(points, 'point')} from ${source === '-' ? 'standard input' : source}, ` +
    `as ${coordinates === 'lonlat' ? 'longitude and latitude' : 'planar coordinates'}` +
    (taken.length > 0 ? ` (${taken.join(', ')})` : '')
  );
}

function windowLine({ values: { window }, pattern: { unit, dimension, windowSize } }: Context): string {
  const name = Array.isArray(window) ? `The box ${window.join()}` : (window ?? "The points' bounding box");
  const measure = ['a length', 'an area', 'a volume'][dimension - 1];
  return `${name}, with ${measure} of ${quantity(windowSize, unit && `${unit}²`, 3)}`;
}

function peakLine(raster: Raster, { pattern }: Context): string | undefined {
  const { values, width, extent, projection } = raster;
  const { low, high, mean } = survey([raster]);
  if (!(high > 1.01 * low)) return undefined;
  const [cell, { x, y }] = [values.indexOf(high), cellCentres(raster)];
  const position = [x[cell % width], y[Math.floor(cell / width)]].slice(0, pattern.dimension);
  const place = placeName(position, (extent[2] - extent[0]) / width, projection !== undefined);
  return `${formatNumber(high, 3)} at ${place}, which is ${formatNumber(high / mean, 2)} times the average`;
}

function fitLine(score = 0): string {
  return score >= leastScore
    ? `Points held out of the fit fall where the map is ${formatNumber(Math.exp(score), score < 0.1 ? 3 : 2)} times as high as a flat map`
    : 'No better than a flat map, on points held out of the fit: there is no sign of clusters';
}

/** What `map` did, in plain words. */
export function describeMap(report: Report, { context, source, maps }: Product): Record<string, unknown> {
  const { mixture, score, unit } = report;
  const [name, { data, figure }] = maps.at(-1)!;
  const raster = data as Raster;
  const trend = report.trend as { bandwidth: number } | undefined;
  return {
    Read: readLine(report, source),
    Window: windowLine(context),
    Map: `${figure?.label}, on ${raster.width} × ${raster.height} cells`,
    Smoothing: `Chosen from the data: mostly ${smoothingRange(mixture!, unit).replace(/^of /, '')}`,
    Trend: trend && `An adaptive bandwidth of ${quantity(trend.bandwidth, unit)}`,
    [name === 'trend' ? "Trend's peak" : 'Peak']: peakLine(raster, context),
    Fit: fitLine(score),
  };
}

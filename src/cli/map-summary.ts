import type { MixturePart, Raster } from '../index.js';
import { cellCentres } from '../raster/cells.js';
import { rowAreas } from '../raster/row-areas.js';
import { survey } from '../render/fit-scale.js';
import { formatNumber } from '../render/ticks.js';
import { sum } from '../support/arrays.js';
import { counted, describe } from '../support/errors.js';
import type { Context } from './command.js';
import type { Product } from './encode.js';
import { momentLines, placeName, quantity } from './quantities.js';
import type { Report } from './report.js';

/** Parts that hold so little of the mass, at either end, are left out of the range of smoothing. */
const minorShare = 0.05;
/** The width of smoothing, in cells, that is advised for a map of dots. Set by eye. */
const smoothCells = 5;
/** A peak is named only where it is this many times the average. */
const leastPeak = 1.1;
/** In nats a point. Below it, the map is said to be hardly better than a flat one. */
const leastScore = 0.02;

/** "from 200 m to 12 km", "of about 3 km", or "over the whole window". */
export function smoothingRange(mixture: readonly MixturePart[], unit?: string): string {
  const [narrowest, widest] = [[...mixture].reverse(), mixture].map((ordered) => {
    let passed = 0;
    return ordered.find(({ share }) => (passed += share) >= minorShare)!;
  });
  if (narrowest.kind === 'flat') return 'over the whole window';
  const [from, to] = [narrowest, widest].map(({ kind, bandwidth }) =>
    kind === 'flat' ? 'the whole window' : quantity(bandwidth, unit),
  );
  return from === to ? `of about ${to}` : `from ${from} to ${to}`;
}

function smoothingLine(mixture: readonly MixturePart[], unit?: string): string {
  const varies = mixture.some(({ kind, share }) => kind === 'neighbours' && share >= minorShare);
  const range = smoothingRange(mixture, unit).replace(/^of /, '');
  return `Chosen from the data: typically ${range}${varies ? ', and wider where points are sparse' : ''}`;
}

/** Addresses and rounded positions are fitted with kernels so narrow that the map is one of dots. */
function tipLine(mixture: readonly MixturePart[], raster: Raster, { pattern }: Context): string | undefined {
  const cellSide = Math.sqrt(rowAreas(raster)[raster.height >> 1]);
  const finer = sum(mixture.map(({ bandwidth, share }) => (bandwidth < cellSide / 2 ? share : 0)));
  if (pattern.dimension !== 2 || finer < 0.5) return undefined;
  const finest = Number((smoothCells * cellSide).toPrecision(1));
  return `Most of the detail is finer than a cell, and shows as dots. For a smoother map, try --finest ${finest}`;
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
  const { high, mean } = survey([raster]);
  if (!(high > leastPeak * mean)) return undefined;
  const [cell, { x, y }] = [values.indexOf(high), cellCentres(raster)];
  const position = [x[cell % width], y[Math.floor(cell / width)]].slice(0, pattern.dimension);
  const place = placeName(position, (extent[2] - extent[0]) / width, projection !== undefined);
  return `${formatNumber(high, 3)} at ${place}, which is ${formatNumber(high / mean, 2)} times the average`;
}

function fitLine(score = 0): string {
  return score >= leastScore
    ? `Points held out of the fit fall where the map is ${formatNumber(Math.exp(score), score < 0.1 ? 3 : 2)} times as high as a flat map`
    : 'Hardly better than a flat map, on points held out of the fit: read little into its features';
}

/** What `map` did, in plain words. */
export function describeMap(report: Report, { context, source, maps }: Product): Record<string, unknown> {
  const { mixture, score, unit } = report;
  const [name, { data, figure }] = maps.at(-1)!;
  const raster = data as Raster;
  const trend = report.trend as { bandwidth: number } | undefined;
  const slice = context.pattern.dimension === 3 ? ', in one slice, whose z is set by --slice' : '';
  return {
    Read: readLine(report, source),
    Window: windowLine(context),
    Map: `${figure?.label}, on ${raster.width} × ${raster.height} cells${slice}`,
    Smoothing: smoothingLine(mixture!, unit),
    Trend: trend && `An adaptive bandwidth of ${quantity(trend.bandwidth, unit)}`,
    ...momentLines(report),
    [name === 'trend' ? "Trend's peak" : 'Peak']:
      report.time && report.moments!.length > 1 ? undefined : peakLine(raster, context),
    Fit: fitLine(score),
    Tip: tipLine(mixture!, raster, context),
  };
}

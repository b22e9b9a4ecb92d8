import { type TimeUnit, timeUnits } from '../estimators/moment.js';
import { dateOrders } from '../io/read/dates.js';
import { periodLengths } from '../io/read/periods.js';
import { transformNames } from '../render/colour-scale.js';
import { schemes } from '../render/index.js';
import {
  choice,
  delimiter,
  kernel,
  number,
  numbers,
  numbersOrName,
  type Parser,
  shares,
  text,
  times,
} from './values.js';

export interface Flag<Value = unknown> {
  readonly help: string;
  /** What stands for the value in the help. A flag without one is a switch. */
  readonly placeholder?: string;
  readonly parse: Parser<Value>;
  readonly repeats?: boolean;
}

const flag = <Value>(placeholder: string, parse: Parser<Value>, help: string): Flag<Value> => ({
  placeholder,
  parse,
  help,
});
const either = <const Name extends string>(one: Name, other: Name, help: string): Flag<Name> =>
  flag(`${one}|${other}`, choice(one, other), help);
const toggle = (help: string): Flag<true> => ({ parse: () => true, help });
const repeated = (placeholder: string, help: string): Flag<string[]> => ({
  ...flag(placeholder, (value) => [value], help),
  repeats: true,
});

const bandwidthMethods =
  "cvl (default), likelihood, diggle, scott, plugin (or samse), or plugin-ks for ks::Hpi's numbers";

/** Each is named as the library names the option, and is spelt in kebab-case. */
export const flags = {
  window: flag(
    'FILE|BOX',
    numbersOrName,
    'The region observed: a file of polygons or vertices, or xmin,ymin,xmax,ymax',
  ),
  windowFeature: flag('NAME', text, 'Only the features with this id or property value'),
  windowObject: flag('NAME', text, 'The object to take from TopoJSON'),
  windowTable: flag('NAME', text, 'As --table, for the window'),
  windowCrs: flag('CODE', text, 'As --crs, for the window'),
  windowX: flag('NAME', text, "The window's x column"),
  windowY: flag('NAME', text, "The window's y column"),
  windowRing: flag('NAME', text, "The column that tells the window's rings apart"),
  windowDelimiter: flag('CHARACTER', delimiter, 'As --delimiter, for the window'),
  windowDecimal: either('.', ',', 'As --decimal, for the window'),
  coordinates: either('planar', 'lonlat', 'Told from the columns or the format by default'),
  crs: flag('CODE', text, "The points' coordinate system, such as EPSG:27700"),
  unit: either('km', 'm', 'The unit of lengths for longitude and latitude (km)'),

  x: flag('NAME', text, 'The column of x or longitude; its number if there is no header'),
  y: flag('NAME', text, 'The column of y or latitude'),
  z: flag('NAME', text, 'The column of z, in 3 dimensions'),
  weight: flag('NAME', text, 'The column that says how many times each point counts'),
  amount: flag('NAME', text, 'In place of --weight, a column of what is measured, such as megawatts'),
  value: flag('NAME', text, 'The column of numbers to average'),
  type: flag('NAME', text, "The column of each point's type"),
  period: flag('NAME', text, "The column of each point's period"),
  periodBy: flag(
    'LENGTH',
    choice(...periodLengths),
    'Cuts the dates of --period or --time by year, month, week or day',
  ),
  time: flag('NAME', text, "The column of each point's date or time"),
  dates: flag(
    'dmy|mdy|ymd',
    choice(...dateOrders),
    'The order of day, month and year in dates such as 5/11/23',
  ),
  table: flag('NAME', text, 'The layer, sheet or member of an archive to read'),
  delimiter: flag('CHARACTER', delimiter, 'What separates the fields; also "tab" or "space"'),
  decimal: either('.', ',', 'The decimal mark'),
  encoding: flag('NAME', text, 'A code page other than Windows-1252, such as gbk'),

  bandwidth: flag('NUMBER|METHOD', numbersOrName, `A length, or ${bandwidthMethods}`),
  matrix: flag('XX,XY,YY', numbers(3), 'A bandwidth matrix, in place of --bandwidth'),
  bandwidths: flag('LIST', numbers(), 'Evaluates the criterion at exactly these'),
  adaptive: toggle('Narrower kernels where the points are dense'),
  pilotBandwidth: flag('NUMBER', number, "The pilot's bandwidth; implies --adaptive"),
  alpha: flag('NUMBER', number, 'The power of the pilot (-0.5); implies --adaptive'),
  trim: flag('NUMBER', number, 'The largest factor on the bandwidth; implies --adaptive'),
  multiscale: toggle('Many bandwidths at once, fitted to show clusters of every size'),
  finest: flag('NUMBER', number, 'The narrowest smoothing allowed, as a length; larger is smoother'),
  holdOut: either('points', 'period', 'What is held out to judge the fit: points (default) or whole periods'),
  withTrend: toggle('Also draws the broad trend beneath the clusters, side by side'),
  kernel: flag('NAME', kernel, 'gaussian (default), box, epanechnikov, quartic or beta:POWER'),
  edge: flag('NAME', choice('local', 'global', 'none'), 'Edge correction: local (default), global or none'),
  density: toggle('Divides by the number of points, to integrate to 1'),
  standardError: toggle('Adds a map of the standard error'),
  timeAt: flag('LIST', times(), 'Maps these moments: numbers, or dates such as 2024-05-31T14:30'),
  moments: flag('COUNT', number, 'Maps so many moments, evenly through the time range'),
  timeBandwidth: flag('NUMBER', number, 'The smoothing in time, in --time-unit; from the data by default'),
  timeRange: flag('FROM,TO', times(2), 'When events were recorded; from the first to the last by default'),
  timeUnit: flag(
    'NAME',
    choice(...(Object.keys(timeUnits) as TimeUnit[])),
    'For dates, what events are counted per: second, minute, hour, day (default), week, month or year',
  ),
  cases: repeated('TYPE', 'The type of the cases; may be repeated'),
  controls: repeated('TYPE', 'The type of the controls; may be repeated; all others by default'),
  significance: flag('NUMBER', number, 'The two-sided level of the contours (0.05)'),
  method: flag('NAME', text, `${bandwidthMethods}; type-likelihood with --type`),
  pooled: toggle('Adds the type likelihood over the periods'),
  interpolation: either('mean', 'linear', 'Within a Delaunay triangle or tetrahedron (mean)'),
  covariate: repeated('FILE', 'A GeoTIFF or ESRI ASCII grid; may be repeated'),
  classes: repeated('FILE', 'A raster of whole-number codes, such as land cover; may be repeated'),
  band: flag('NUMBER', number, 'The band to read from a GeoTIFF that has several'),
  simulations: flag('NUMBER', number, 'How many simulations to run (999)'),
  seed: flag('NUMBER', number, 'Makes the result repeatable'),
  level: flag('NUMBER', number, 'The pointwise coverage (0.95)'),
  noiseBandwidth: flag('NUMBER', number, 'Of the noise on resampled points; that of the estimate by default'),
  centring: flag('NAME', choice('proportion', 'type-mean'), 'proportion (default) or type-mean'),
  radii: flag('LIST', numbers(), 'The distances at which to evaluate'),
  correction: flag('NAME', choice('isotropic', 'translation'), 'isotropic (default) or translation'),
  intensity: flag('NUMBER|FILE', numbersOrName, 'Points per unit area: a number or a raster'),
  probability: flag('NUMBER|FILE', numbersOrName, 'The chance that a point is kept: a number or a raster'),
  trend: flag('NUMBER|FILE', numbersOrName, 'The intensity where the field is 0: a number or a raster'),
  parentIntensity: flag('NUMBER', number, 'Cluster centres per unit area'),
  clusterSize: flag('NUMBER', number, 'The mean number of points in a cluster'),
  groundIntensity: flag('NUMBER', number, 'Points per unit area before thinning'),
  radius: flag('NUMBER', number, 'The radius of a cluster'),
  scale: flag('NUMBER', number, "The distance at which the field's correlation is 1/e"),
  variance: flag('NUMBER', number, "The field's variance (1)"),
  covariance: flag('NAME', choice('exponential', 'gaussian'), 'exponential (default) or gaussian'),

  width: flag('CELLS', number, 'Columns of the grid; the long side has 512 by default'),
  height: flag('CELLS', number, 'Rows of the grid'),
  extent: flag('BOX', numbers(2, 4), 'A viewport; it never changes the values'),
  projection: flag(
    'NAME',
    choice('lonlat', 'mercator'),
    'Rows even in latitude (lonlat) or for web maps (mercator)',
  ),
  cells: either('centre', 'mean', "The value at a cell's centre (default), or its mean"),
  slice: flag('Z', number, 'The height of the map, in 3 dimensions'),
  at: flag('FILE|points', text, "Values at a file's places or at the points, in place of a grid"),
  leaveOneOut: toggle('With --at points, leaves each out of its own value'),

  out: repeated('FILE', 'A .png, .svg, .tif, .asc, .csv or .geojson to write; may be repeated; also -o'),
  curve: flag('FILE', text, 'A .csv for the intensity against a single covariate'),
  layer: flag('NAME', text, 'Writes only this one of several maps'),
  mass: flag('LIST', shares, 'Contours that hold these shares, such as 50%,95%'),
  levels: flag('LIST', numbers(), 'Contours at these values'),
  epsg: flag('CODE', number, 'Labels planar GeoTIFF and GeoJSON with a coordinate system'),
  title: flag('TEXT', text, "The picture's title"),
  scheme: flag('NAME', choice(...schemes), 'Colours: inferno, viridis, blues, rdbu and others'),
  transform: flag(
    'NAME',
    choice(...transformNames),
    'The colour scale: auto (default), linear, sqrt, log or quantile',
  ),
  domain: flag('LOW,HIGH', numbers(2), "The values at the colour scale's ends"),
  dots: toggle('Draws the points on the picture'),
  pixels: flag('NUMBER', number, "The picture's width (1600)"),

  backend: flag(
    'NAME',
    choice('auto', 'webgpu', 'cpu', 'reference'),
    'auto (default), webgpu, cpu or reference',
  ),
  tolerance: flag('NUMBER', number, 'The relative error allowed, from 1e-6 to 1e-2 (1e-4)'),
  json: toggle('Prints the result as one JSON object'),
};

export type FlagName = keyof typeof flags;
export type Values = { readonly [Name in FlagName]?: ReturnType<(typeof flags)[Name]['parse']> };

export function spell(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export const isFlagName = (name: string): name is FlagName => Object.hasOwn(flags, name);

export const usageOf = (name: FlagName): string => `${spell(name)} ${flags[name].placeholder ?? ''}`.trim();

/** The values of those of the named flags that were given, as options for the library. */
export function pick<Name extends FlagName>(values: Values, ...names: Name[]): Pick<Values, Name> {
  const given = names.filter((name) => values[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, values[name]])) as Pick<Values, Name>;
}

const isOfWindowFile = (name: FlagName): boolean => /^window./.test(name);

/** Flags that come together. */
export const groups = {
  area: [
    'window',
    'coordinates',
    'crs',
    'unit',
    ...Object.keys(flags).filter(isFlagName).filter(isOfWindowFile),
  ],
  points: ['x', 'y', 'z', 'weight', 'amount', 'table', 'delimiter', 'decimal', 'encoding'],
  adaptive: ['adaptive', 'pilotBandwidth', 'alpha', 'trim'],
  multiscale: ['finest', 'holdOut', 'seed'],
  moments: ['timeAt', 'moments', 'timeBandwidth', 'timeRange', 'timeUnit'],
  smoothing: ['bandwidth', 'matrix', 'kernel'],
  grid: ['width', 'height', 'extent', 'projection', 'slice'],
  map: ['out', 'mass', 'levels', 'epsg', 'title', 'scheme', 'transform', 'domain', 'dots', 'pixels'],
  run: ['backend', 'tolerance', 'json'],
} as const satisfies Record<string, readonly FlagName[]>;

// The library's errors and warnings, in the page's own terms.
import type { Warning } from 'lambdahat';
import type { Dataset } from './protocol.js';

/** The labels of the controls that set the library's options. */
const controls = new Map(
  Object.entries({
    x: 'x or longitude',
    y: 'y or latitude',
    coordinates: 'Coordinates',
    weight: 'Weight',
    amount: 'Amount',
    value: 'Value',
    type: 'Type',
    time: 'Time',
    dates: 'Order of dates',
    window: 'Window',
    table: 'Layer or sheet',
    object: 'Window’s object',
    adaptive: 'Estimator',
    multiscale: 'Estimator',
    standardError: 'Map of',
    kernel: 'Kernel',
    edge: 'Edge correction',
    method: 'Bandwidth selector',
    bandwidth: 'Bandwidth',
    backend: 'Back end',
    'grid.cells': 'Intensity cells',
    classes: 'Intensity by a raster’s class',
    covariates: 'Intensity by a raster’s value',
  }),
);

/** The labels of the controls' choices, by option and value. */
const choices = new Map(
  Object.entries({
    'coordinates lonlat': 'Degrees',
    'coordinates planar': 'Planar',
    'dates dmy': 'Day, month, year',
    'dates mdy': 'Month, day, year',
    'dates ymd': 'Year, month, day',
    'adaptive true': 'Adaptive kernel intensity',
    'multiscale true': 'Multiscale intensity',
    'backend cpu': 'CPU',
    'backend webgpu': 'WebGPU',
    'grid.cells mean': 'Mean',
    'grid.cells centre': 'Centre',
  }),
);

/** An error or warning, with the page's controls in place of the library's options. */
export function message({ message, wording }: Omit<Warning, 'code'>): string {
  const pieces = wording?.map((piece) => {
    if (typeof piece === 'string') return piece;
    const { option, value } = piece;
    const control = controls.get(option);
    const name = control ? `“${control}”` : `the library’s option ${option}`;
    return value === undefined ? name : `${name} set to “${choices.get(`${option} ${value}`) ?? value}”`;
  });
  return pieces?.join('') ?? message;
}

/** The warnings that give lengths, and the words that come before each length. */
const withLengths = ['oversmoothed', 'coarse-grid', 'sampled-means', 'range-end', 'narrow-bandwidth'];
const length = /(bandwidth of|one of|of size|searched, \S+ to) (\d(?:[\d.,]*\d)?(?:e[-+]?\d+)?)/g;

/** For those that speak a statistician's language, or of a grid that the map does not show. */
const plainer: Partial<Record<string, readonly [RegExp, string]>> = {
  oversmoothed: [/: with one of (.+?), held-out.*? as high\./, ', which one of $1 would show.'],
  'coarse-grid': [
    /^Cells of size (.+?) are(.*)Use a finer grid, or/,
    'In the exports, cells $1 wide are$2Use',
  ],
  'no-window': [
    /^.*$/,
    'There is no window, so the map ends at the box round the points. The values depend on that: add the outline of the region that was observed, under “Window”.',
  ],
};

export function warning(given: Warning, { coordinates }: Dataset): string {
  const unit = coordinates === 'lonlat' ? 'km' : 'units';
  const text = withLengths.includes(given.code)
    ? message(given).replace(length, `$1 $2 ${unit}`)
    : message(given);
  const change = plainer[given.code];
  return change ? text.replace(...change) : text;
}

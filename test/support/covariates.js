import { pointPattern } from '../../src/index.js';
import { profiles } from './formulas.js';
import { unitSquare } from './patterns.js';

export const inSquare = (columns) => pointPattern(columns, { window: unitSquare });
export const positionsOf = ({ x, y }) => Array.from(x, (each, i) => [each, y[i]]);
export const total = (values) => values.reduce((sum, value) => sum + value, 0);

export const centres = (width, height, [x0, y0, x1, y1] = unitSquare) =>
  Array.from({ length: width * height }, (_, cell) => [
    x0 + (((cell % width) + 0.5) * (x1 - x0)) / width,
    y0 + ((Math.floor(cell / width) + 0.5) * (y1 - y0)) / height,
  ]);

export function rasterOf(width, height, field, extent = unitSquare) {
  return {
    width,
    height,
    extent,
    values: Float64Array.from(centres(width, height, extent), ([x, y]) => field(x, y)),
  };
}

export function valueAt({ values, width, height, extent: [x0, y0, x1, y1] }, [x, y]) {
  return values[
    Math.floor(((y - y0) / (y1 - y0)) * height) * width + Math.floor(((x - x0) / (x1 - x0)) * width)
  ];
}

/** Guan's formula on the unit square, for rasters whose cell edges all lie on multiples of 1/24. */
export function formula(columns, covariates, widths, kernel = 'gaussian', classes = []) {
  const describe = (position) => ({
    values: covariates.map((raster, k) => valueAt(raster, position) / widths[k]),
    codes: classes.map((raster) => valueAt(raster, position)).join(),
  });
  const [events, cells] = [positionsOf(columns).map(describe), centres(24, 24).map(describe)];
  const weigh = (a, b) =>
    a.codes === b.codes ? profiles[kernel](total(a.values.map((value, k) => (value - b.values[k]) ** 2))) : 0;
  return (position, leftOut) => {
    const own = describe(position);
    const terms = events.map((each, j) =>
      j === leftOut ? 0 : (columns.weight?.[j] ?? 1) * weigh(each, own),
    );
    return total(terms) / (total(cells.map((each) => weigh(each, own))) / cells.length);
  };
}

export const fields = [
  rasterOf(12, 12, (x, y) => x + Math.sin(3 * y)),
  rasterOf(8, 6, (x, y) => Math.hypot(x - 0.3, y - 0.6)),
  rasterOf(12, 6, (x, y) => Math.cos(4 * x * y), [-0.25, -0.25, 1.25, 1.25]),
  rasterOf(3, 24, (x, y) => x - y * y),
  rasterOf(4, 4, (x, y) => x * y),
];

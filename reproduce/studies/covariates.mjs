// Fuentes-Santos, González-Manteiga and Mateu: the simulation study of kernel and covariate estimators, with
// λ = exp(β₀ + β₁ Y). Its coefficients and its letter R are not given, so those below are ours.
import { covariateIntensity, intensity } from 'lambdahat';
import { gaussianField, integratedSquaredError, poissonProcess } from 'lambdahat/simulate';
import { common } from '../measure.mjs';
import { unitSquare } from '../settings.mjs';
import { summarise, summaryOf, table, withError } from '../summary.mjs';

const expectedCount = 500;
/** A contrast is the standard deviation of β₁ times the covariate, over the square. */
const contrasts = [
  { contrast: 0.7, runs: 100 },
  { contrast: 0.35, runs: 40 },
];
const estimators = ['diggle', 'plugin-ks', 'covariate'];
const titles = ['Diggle', 'Plug-in', 'Covariate'];

function distanceToSegment(x, y, [x0, y0, x1, y1]) {
  const along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2);
  const share = Math.max(0, Math.min(1, along));
  return Math.hypot(x - x0 - share * (x1 - x0), y - y0 - share * (y1 - y0));
}

function distanceToR(x, y) {
  const strokes = [
    [0.3, 0.15, 0.3, 0.85],
    [0.3, 0.85, 0.52, 0.85],
    [0.3, 0.5, 0.52, 0.5],
    [0.48, 0.5, 0.72, 0.15],
  ];
  const bowl = x > 0.52 ? Math.abs(Math.hypot(x - 0.52, y - 0.675) - 0.175) : Infinity;
  return Math.min(bowl, ...strokes.map((stroke) => distanceToSegment(x, y, stroke)));
}

const { width } = common.grid;
const [field, noise] = [1, 2].map((seed) =>
  gaussianField(unitSquare, { variance: 0.01, scale: 0.1, grid: common.grid, seed }),
);
const rasterOf = (values) => ({ ...common.grid, extent: unitSquare, values });
const distances = field.values.map((_, cell) =>
  distanceToR(((cell % width) + 0.5) / width, (Math.floor(cell / width) + 0.5) / width),
);
const slopeFor = (values) => 1 / (summarise(values).error * Math.sqrt(values.length));

const [noisy, squares] = [field.values.map((z, cell) => z + noise.values[cell]), distances.map((d) => d * d)];
/** `slope` gives a contrast of 1. */
const shapes = [
  {
    title: '1: Z',
    seen: field.values,
    driver: field.values,
    slope: slopeFor(field.values),
    published: [0.164, 0.1459, 0.0233],
  },
  {
    title: '2: Z + e',
    seen: field.values,
    driver: noisy,
    slope: slopeFor(field.values),
    published: [0.3312, 0.3282, 0.2218],
  },
  {
    title: '3: d',
    seen: distances,
    driver: distances,
    slope: -slopeFor(distances),
    published: [0.0691, 0.0411, 0.0324],
  },
  {
    title: '4: d²',
    seen: distances,
    driver: squares,
    slope: -slopeFor(squares),
    published: [0.0612, 0.0297, 0.0296],
  },
];

const models = contrasts.flatMap(({ contrast, runs }) =>
  shapes.map(({ title, seen, driver, slope, published }) => {
    const shape = driver.map((value) => Math.exp(contrast * slope * value));
    const factor = expectedCount / summarise(shape).mean;
    const truth = rasterOf(shape.map((value) => factor * value));
    return { name: `${title}, contrast ${contrast}`, runs, covariate: rasterOf(seen), truth, published };
  }),
);

export const cells = models.map(({ name, runs, covariate, truth }, index) => ({
  name,
  runs,
  async measure(run) {
    const pattern = poissonProcess(unitSquare, { intensity: truth, seed: 1e6 * index + run });
    const record = {};
    for (const estimator of estimators) {
      const map = await (estimator === 'covariate'
        ? covariateIntensity(pattern, { ...common, covariates: covariate })
        : intensity(pattern, { ...common, bandwidth: estimator, edge: 'global' }));
      record[estimator] = integratedSquaredError(map, truth, { relative: true });
    }
    return record;
  },
}));

export function tables(results) {
  const ranking = (errors) =>
    titles.toSorted((a, b) => errors[titles.indexOf(a)] - errors[titles.indexOf(b)]).join(', ');
  const rows = models.map(({ name, published }) => {
    const ours = estimators.map((estimator) => summaryOf(results.covariates[name], estimator));
    const figures = ours.map((summary, i) => `${withError(summary)} (${published[i].toFixed(4)})`);
    return [name, ...figures, ranking(ours.map(({ mean }) => mean)), ranking(published)];
  });
  return { covariates: table(['Model', ...titles, 'Our ranking, best first', 'Published ranking'], rows) };
}

// The ten intensities and five processes of Van Lieshout (2022), section 4.1, on the unit square.
import { maternCluster, maternHardCore, poissonProcess, thin } from 'lambdahat/simulate';

export const unitSquare = [0, 0, 1, 1];

const inDiscs = (x, y) => (x - 0.5) ** 2 + Math.min((y - 0.6) ** 2, (y - 0.4) ** 2) < 0.01;
const constant = (a) => ({ shape: 'constant', at: () => a, peak: a, expected: a });
const trend = (a, b) => ({ shape: 'trend', at: (x) => a + b * x ** 4, peak: a + b, expected: a + b / 5 });
const discs = (a, b) => ({
  shape: 'discs',
  at: (x, y) => a + (inDiscs(x, y) ? (50 * b) / Math.PI : 0),
  peak: a + (50 * b) / Math.PI,
  expected: a + b,
});

export const intensities = [
  constant(50),
  constant(250),
  trend(5, 225),
  trend(10, 200),
  trend(25, 1125),
  trend(50, 1000),
  discs(5, 45),
  discs(10, 40),
  discs(25, 225),
  discs(50, 200),
];

const cluster = (clusterSize) => (peak, seed) =>
  maternCluster(unitSquare, { parentIntensity: peak / clusterSize, clusterSize, radius: 0.05, seed });

const hardCore = (share) => (peak, seed) => {
  const ball = (1 - share) / peak;
  return maternHardCore(unitSquare, {
    groundIntensity: -Math.log(share) / ball,
    radius: Math.sqrt(ball / Math.PI),
    seed,
  });
};

/** Each draws a stationary process whose intensity is `peak`. */
export const processes = [
  {
    name: 'Poisson',
    kind: 'Poisson',
    draw: (peak, seed) => poissonProcess(unitSquare, { intensity: peak, seed }),
  },
  { name: 'Cluster, ν = 5', kind: 'cluster', draw: cluster(5) },
  { name: 'Cluster, ν = 10', kind: 'cluster', draw: cluster(10) },
  { name: 'Hard core, ν = 0.9', kind: 'hard core', draw: hardCore(0.9) },
  { name: 'Hard core, ν = 0.5', kind: 'hard core', draw: hardCore(0.5) },
];

export const settings = intensities.flatMap((truth, row) =>
  processes.map((process, column) => ({
    name: `λ${row + 1}, ${process.name}`,
    row,
    column,
    truth,
    process,
    /** Every study gets the same pattern for the same run, so that their errors can be compared in pairs. */
    draw(run) {
      const seed = 1e6 * (5 * row + column) + run;
      return thin(process.draw(truth.peak, seed), {
        probability: (x, y) => truth.at(x, y) / truth.peak,
        seed,
      });
    },
  })),
);

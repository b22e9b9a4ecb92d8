// Standard errors beside their estimates, and relative risk. Every run starts from raw arrays.
import { intensity, pointPattern, relativeRisk } from '../../src/index.js';
import { clustered, marked } from '../patterns.js';
import { abbreviated, bandwidthNote, grid } from './common.js';

// peers.R uses the same: the cases are the first of six types.
const risk = { cases: 0, bandwidth: 0.03 };
const riskPoints = 3800;

const estimators = {
  fixed: { bandwidth: 0.01 },
  adaptive: { adaptive: true },
  multiscale: { multiscale: true },
};
const sizes = [1e4, 1e6];

function timed(id, points, draw, call, options) {
  return {
    id,
    hosts: ['node'],
    points,
    setUp(count) {
      const input = draw(count);
      return {
        run: () => call(pointPattern(input.data, input.options), { ...options, grid, backend: 'cpu' }),
        note: bandwidthNote,
      };
    },
  };
}

const errorId = (name, points, kind) => `errors/${name}/${kind}/${abbreviated(points)}`;
const pairs = Object.keys(estimators).flatMap((name) => sizes.map((points) => [name, points]));

export const uncertaintyCases = [
  ...pairs.flatMap(([name, points]) =>
    ['without', 'with'].map((kind) =>
      timed(errorId(name, points, kind), points, clustered, intensity, {
        ...estimators[name],
        standardError: kind === 'with',
      }),
    ),
  ),
  timed('risk/cpu', riskPoints, marked, relativeRisk, risk),
  { id: 'risk/sparr', hosts: ['R'], points: riskPoints, task: 'risk', needs: 'sparr', input: marked },
];

export const uncertaintyTargets = [
  ...pairs.map(([name, points]) => ({
    work: `With standard errors: ${name}, ${points.toLocaleString('en-US')} points`,
    of: errorId(name, points, 'with'),
    peer: errorId(name, points, 'without'),
    peerName: 'the estimate alone',
    atMost: 3,
  })),
  {
    work: 'Relative risk with p-values, 3,800 points',
    of: 'risk/cpu',
    peer: 'risk/sparr',
    peerName: "sparr's risk with tolerance",
    faster: true,
    atLeast: 20,
  },
];

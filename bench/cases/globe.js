// The same jobs on the same points, laid over a small window and over nearly all the globe.
import { intensity, pointPattern } from '../../src/index.js';
import { clustered } from '../patterns.js';
import { bandwidthNote, grid } from './common.js';

// The large one has edges to correct for, which the whole globe has not.
const windows = { small: [0, 40, 10, 50], worldwide: [-180, -60, 180, 75] };
const jobs = {
  fixed: (pattern) => ({ bandwidth: Math.sqrt(pattern.windowSize) / 100 }),
  adaptive: () => ({ adaptive: true }),
  multiscale: () => ({ multiscale: true }),
};

/** Stretches the unit square over a box of degrees, keeping shares of area. */
function laidOver({ x, y }, [west, south, east, north]) {
  const [low, high] = [south, north].map((latitude) => Math.sin((latitude * Math.PI) / 180));
  return {
    x: x.map((across) => west + across * (east - west)),
    y: y.map((up) => (Math.asin(low + up * (high - low)) * 180) / Math.PI),
  };
}

export const globeCases = Object.entries(jobs).flatMap(([job, optionsFor]) =>
  Object.entries(windows).map(([size, window]) => ({
    id: `globe/${job}/${size}/1M`,
    hosts: ['node'],
    points: 1e6,
    leastRuns: 3,
    setUp(count) {
      const data = laidOver(clustered(count).data, window);
      function run() {
        const pattern = pointPattern(data, { window, coordinates: 'lonlat' });
        return intensity(pattern, { ...optionsFor(pattern), backend: 'cpu', grid });
      }
      return { run, note: bandwidthNote };
    },
  })),
);

export const globeTargets = Object.keys(jobs).map((job) => ({
  work: `Worldwide, ${job}, 1,000,000 points`,
  of: `globe/${job}/worldwide/1M`,
  peer: `globe/${job}/small/1M`,
  peerName: 'a window of 10°',
  atMost: 3,
}));

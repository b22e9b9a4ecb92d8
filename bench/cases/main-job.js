// The main job: pointPattern, then an adaptive intensity with both bandwidths chosen from the data.
import { intensity, pointPattern } from '../../src/index.js';
import * as patterns from '../patterns.js';
import { intensityError } from '../spot-checks.js';
import { abbreviated, bandwidthNote, grid } from './common.js';

function mainJob({ backend = 'cpu', pattern = 'clustered', points, variant, hosts, ...own }) {
  return {
    id: ['main', backend, pattern, variant, abbreviated(points)].filter(Boolean).join('/'),
    hosts: hosts ?? [backend === 'cpu' ? 'node' : 'browser'],
    points,
    gpu: backend === 'webgpu',
    leastRuns: backend === 'cpu' && points <= 1e6 ? 5 : 1,
    tolerance: 1e-4,
    async setUp(count, device) {
      const input = await patterns[pattern](count);
      const options = { adaptive: !own.multiscale, backend, device, grid, ...own };
      const makePattern = () => pointPattern(input.data, input.options);
      return {
        run: () => intensity(makePattern(), options),
        // The spot check knows single kernels, not mixtures.
        error: own.multiscale ? undefined : (map) => intensityError(makePattern(), options, map),
        note: bandwidthNote,
      };
    },
  };
}

const both = ['node', 'browser'];

export const mainJobCases = [
  { points: 1e4, hosts: both },
  // peers.R has the same bandwidths, which are about those that the data give.
  { points: 1e4, variant: 'given', bandwidth: 0.057, adaptive: { pilotBandwidth: 0.069 } },
  { points: 1e5 },
  { points: 1e6, hosts: both },
  { points: 1e7 },
  { points: 1e6, pattern: 'uniform' },
  { points: 1e6, pattern: 'tight' },
  { points: patterns.postcodeCount, pattern: 'postcodes' },
  { points: 1e5, pattern: 'island' },
  { points: 1e5, variant: 'global', edge: 'global' },
  { points: 1e5, pattern: 'island', variant: 'global', edge: 'global' },
  { points: 1e5, variant: 'epanechnikov', kernel: 'epanechnikov' },
  { points: 1e6, variant: 'multiscale', multiscale: true },
  { points: 1e7, variant: 'multiscale', multiscale: true },
  { points: 1e5, backend: 'webgpu' },
  { points: 1e6, backend: 'webgpu' },
  { points: 1e5, backend: 'webgpu', variant: 'multiscale', multiscale: true },
  { points: 1e5, backend: 'webgpu', pattern: 'uniform' },
  { points: 1e5, backend: 'webgpu', pattern: 'tight' },
  { points: 1e5, backend: 'webgpu', pattern: 'island' },
].map(mainJob);

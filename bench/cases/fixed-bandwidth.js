// One raster at a given bandwidth, beside the JavaScript density tools. Those have no edge correction; ours is local.
import { contourDensity } from 'd3-contour';
import { density2d } from 'fast-kde';
import { intensity, pointPattern } from '../../src/index.js';
import { gaussian } from '../../src/kernels/kernel.js';
import { gather } from '../../src/support/arrays.js';
import { clustered, unitedStates } from '../patterns.js';
import { exactSums, intensityError, pickCells, worstError } from '../spot-checks.js';
import { grid } from './common.js';

const common = { hosts: ['node', 'browser'], points: 1e6, leastRuns: 9 };
const fixedBandwidth = 0.01;

/** A bandwidth from half to twice the fixed one, and never the same twice. */
function slider() {
  let moves = 0;
  return () => fixedBandwidth * 2 ** (2 * ((++moves * 0.618034) % 1) - 1);
}

const onBackend = (backend) => ({
  ...common,
  ...(backend === 'webgpu' && { hosts: ['browser'], gpu: true }),
});

/** Like the peers, every run starts from raw arrays, so `pointPattern` is in the time and nothing is cached. */
function ours(id, { backend = 'cpu', tolerance = 1e-4, input = clustered, bandwidth = fixedBandwidth }) {
  return {
    ...onBackend(backend),
    id,
    tolerance,
    async setUp(count, device) {
      const { data, options } = await input(count);
      return {
        run: () => intensity(pointPattern(data, options), { bandwidth, backend, device, tolerance, grid }),
        error: (map) => intensityError(pointPattern(data, options), {}, map),
      };
    },
  };
}

/** A new bandwidth on a pattern that has had a map already. */
function ourSlider(id, { backend = 'cpu' }) {
  return {
    ...onBackend(backend),
    id,
    tolerance: 1e-4,
    async setUp(count, device) {
      const { data, options } = clustered(count);
      const [pattern, next] = [pointPattern(data, options), slider()];
      const run = () => intensity(pattern, { bandwidth: next(), backend, device, grid });
      await run();
      return { run, error: (map) => intensityError(pattern, {}, map) };
    },
  };
}

/** With `sliding`, fast-kde keeps its bins and only smooths them again. */
function fastKde(id, { sliding }) {
  return {
    ...common,
    id,
    setUp(count) {
      const { x, y } = clustered(count).data;
      const settings = {
        x: (value) => value,
        y: (_, i) => y[i],
        extent: [0, 1],
        bins: [grid.width, grid.height],
      };
      const estimate = () => density2d(x, { ...settings, bandwidth: fixedBandwidth });
      const [kept, next] = [sliding && estimate(), slider()];
      return {
        run() {
          const bandwidth = sliding ? next() : fixedBandwidth;
          return { bandwidth, masses: (sliding ? kept.bandwidth(bandwidth) : estimate()).grid() };
        },
        // Its grid holds shares of the mass, at nodes that run from edge to edge.
        error({ bandwidth, masses }) {
          const steps = grid.width - 1;
          const cells = pickCells(masses);
          const places = [
            cells.map((cell) => (cell % grid.width) / steps),
            cells.map((cell) => Math.floor(cell / grid.width) / steps),
          ];
          const values = gather(masses, cells).map((mass) => mass * count * steps ** 2);
          return worstError(values, exactSums([x, y], { kernel: gaussian, bandwidth }, places), count);
        },
      };
    },
  };
}

const d3Contour = {
  ...common,
  id: 'fixed/d3-contour/1M',
  setUp(count) {
    const { x, y } = clustered(count).data;
    const estimator = contourDensity()
      .x((value) => value * grid.width)
      .y((_, i) => y[i] * grid.height)
      .size([grid.width, grid.height])
      .cellSize(1)
      .bandwidth(fixedBandwidth * grid.width);
    // This computes the grid and traces no contour. The grid is private, so its error cannot be measured.
    return { run: () => estimator.contours(x) };
  },
};

export const fixedBandwidthCases = [
  ours('fixed/cpu/1M', {}),
  ours('fixed/cpu/tolerance-1e-2/1M', { tolerance: 1e-2 }),
  // In kilometres: about the same share of the window's width.
  ours('fixed/cpu/united-states/1M', { input: unitedStates, bandwidth: 45 }),
  ours('fixed/webgpu/1M', { backend: 'webgpu' }),
  fastKde('fixed/fast-kde/1M', {}),
  d3Contour,
  ourSlider('slider/cpu/1M', {}),
  ourSlider('slider/webgpu/1M', { backend: 'webgpu' }),
  fastKde('slider/fast-kde/1M', { sliding: true }),
];

// The main jobs at small sizes, on a device and on `cpu`. They need nothing but WebGPU, so any host can run them.
import { intensityTexture } from '../../src/estimators/intensity-texture.ts';
import { intensity, pointPattern, selectBandwidth } from '../../src/index.ts';
import { clusteredPoints, polygon, unitSquare } from '../../test/support/patterns.js';

// A row of this many texels is one 256-byte block, so a copy of the texture has no padding.
const grid = { width: 64, height: 48 };
const points = clusteredPoints(1500);
const inBox = pointPattern(points, { window: unitSquare });
const corners = Array.from({ length: 40 }, (_, i) => {
  const [angle, radius] = [(i * Math.PI) / 20, i % 2 ? 0.4 : 0.5];
  return [0.5 + radius * Math.cos(angle), 0.5 + radius * Math.sin(angle)];
});
const inStar = pointPattern(points, { window: polygon(corners) });

async function texels(options, device) {
  const { texture } = await intensityTexture(inBox, { ...options, device });
  const bytesPerRow = 4 * grid.width;
  const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
  const buffer = device.createBuffer({ size: bytesPerRow * grid.height, usage });
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [grid.width, grid.height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  return new Float32Array(buffer.getMappedRange());
}

const map = (pattern, options) => async (on) =>
  (await intensity(pattern, { ...options, grid, ...on })).values;
const fixed = { bandwidth: 0.04 };
/** Each back end may be off by the tolerance. A search may end 0.1% apart, which a map's tails magnify. */
const [given, searched] = [2e-4, 5e-3];

/** For each job: the difference allowed, and what gives its numbers. */
const jobs = {
  'fixed, by lattice': [given, map(inBox, { ...fixed, algorithm: 'lattice' })],
  'fixed, by tree': [given, map(inBox, { ...fixed, algorithm: 'tree' })],
  'fixed, directly': [given, map(inBox, { ...fixed, algorithm: 'direct' })],
  'a quartic kernel': [given, map(inBox, { bandwidth: 0.1, kernel: 'quartic', algorithm: 'tree' })],
  'adaptive, by lattice': [
    given,
    map(inBox, { ...fixed, adaptive: { pilotBandwidth: 0.05 }, algorithm: 'lattice' }),
  ],
  'adaptive, both bandwidths chosen': [searched, map(inBox, { adaptive: true })],
  likelihood: [
    searched,
    async (on) => [(await selectBandwidth(inBox, { method: 'likelihood', ...on })).bandwidth],
    0,
  ],
  multiscale: [searched, map(inBox, { multiscale: true })],
  'a polygon': [given, map(inStar, { ...fixed, algorithm: 'tree' })],
  'a texture': [given, (on) => (on.device ? texels({ ...fixed, grid }, on.device) : map(inBox, fixed)(on))],
};

/** Cells outside a window are NaN in both, and any other NaN spreads to the result. */
const worstError = (got, want, floor) =>
  Math.max(
    ...Array.from(want, (value, i) =>
      Object.is(got[i], value) ? 0 : Math.abs(got[i] - value) / Math.max(value, floor),
    ),
  );

/** Throws at the first job that differs from `cpu`. */
export async function runJobs(device, log) {
  for (const [name, [allowed, run, floor = inBox.count]] of Object.entries(jobs)) {
    const error = worstError(await run({ backend: 'webgpu', device }), await run({ backend: 'cpu' }), floor);
    log(`${name}: ${error.toExponential(1)} from cpu`);
    if (!(error <= allowed)) throw new Error(`The job "${name}" differs from cpu by more than ${allowed}.`);
  }
}

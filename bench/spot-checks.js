// Errors as the accuracy promise defines them: |got − exact| / max(exact, the mean intensity).
import { runJob } from '../src/engine/run-job.js';
import { kernelStateOf } from '../src/estimators/kernel-state.js';
import { fitModel, resolveKernelOptions } from '../src/estimators/fit-model.js';
import { kernelPeak, kernelProfile } from '../src/kernels/kernel.js';
import { pickPoints, pointsOf } from '../src/geometry/points.js';
import { resolveGrid } from '../src/raster/grid.js';
import { gather, range } from '../src/support/arrays.js';
import { seededRandom } from '../src/support/random.js';

const spots = 32;

export function worstError(got, exact, floor = 0) {
  return Math.max(
    ...Array.from(exact, (value, i) => Math.abs(got[i] - value) / Math.max(Math.abs(value), floor)),
  );
}

/** The peak, and other cells at random. */
export function pickCells(values) {
  const random = seededRandom(4);
  const cells = [values.indexOf(range(values)[1])];
  for (let tries = 0; cells.length < spots && tries < 100 * spots; tries++) {
    const cell = random.below(values.length);
    if (!Number.isNaN(values[cell])) cells.push(cell);
  }
  return cells;
}

/** Σⱼ k_{h·scaleⱼ}(u − xⱼ) / divisorⱼ over every point, in float64, at each of the places. A globe has three axes. */
export function exactSums([x, y, z], { kernel, bandwidth, scales, divisors }, [placesX, placesY, placesZ]) {
  return Float64Array.from(placesX, (u, i) => {
    let total = 0;
    for (let j = 0; j < x.length; j++) {
      const variance = (bandwidth * (scales ? scales[j] : 1)) ** 2;
      const squared =
        ((x[j] - u) ** 2 + (y[j] - placesY[i]) ** 2 + (z ? (z[j] - placesZ[i]) ** 2 : 0)) / variance;
      if (squared < 200) total += kernelProfile(kernel, squared) / variance / (divisors ? divisors[j] : 1);
    }
    return total * kernelPeak(kernel, 2);
  });
}

/** Every point's edge weight, from a run at the finest tolerance, and the error of some against the reference. */
async function edgeWeights(state, request) {
  const compute = (backend, more) =>
    runJob(state, { backend, tolerance: 1e-6 }, { stages: [] }, async (job) => ({
      weights: await job.edgeWeights({ window: state.window, ...request, ...more }),
    }));
  const { weights } = await compute('cpu');
  const some = spreadOver(request.points);
  const exact = await compute('reference', {
    points: pickPoints(request.points, some),
    scales: request.scales && gather(request.scales, some),
  });
  return { weights, error: worstError(gather(weights, some), exact.weights) };
}

const spreadOver = ({ count }) => Array.from({ length: 8 }, (_, i) => Math.floor(((i + 0.5) * count) / 8));

/** How far the factors of some points are from the power −1/2 of their exact pilots. */
async function pilotError(state, kernel, bandwidth, scales) {
  const { points } = state;
  const { weights, error } = await edgeWeights(state, { kernel, bandwidth, points });
  const some = spreadOver(points);
  const pilots = exactSums(
    points.axes,
    { kernel, bandwidth, divisors: weights },
    pickPoints(points, some).axes,
  );
  const [least, most] = range(pilots.map((pilot, i) => Math.sqrt(pilot) * scales[some[i]]));
  return Math.max(error, most / least - 1);
}

/**
 * The error of a raster from `intensity`, against plain sums over every point. Those need each point's adaptive
 * factor and edge weight, which would take quadratic time; so they come from a finer run, and are spot-checked too.
 */
export async function intensityError(pattern, options, map) {
  const state = kernelStateOf(pattern, options);
  const { bandwidth, pilotBandwidth, width, height } = map;
  const settings = resolveKernelOptions(state, {
    ...options,
    bandwidth,
    adaptive: options.adaptive && { pilotBandwidth },
  });
  const grid = resolveGrid(state, { width, height });
  const cells = pickCells(map.values);
  const centres = cells.map((cell) => grid.planar((cell % width) + 0.5, Math.floor(cell / width) + 0.5));
  const places = pointsOf(centres[0].map((_, axis) => Float64Array.from(centres, (centre) => centre[axis])));

  const { kernel, edge } = settings;
  const { scales, placeScales } = await runJob(
    state,
    { backend: 'cpu', tolerance: 1e-5 },
    { stages: [] },
    async (job) => {
      const { adaptation } = (await fitModel(job, state, settings)).model;
      const targets = { kind: 'points', points: places };
      return {
        scales: adaptation?.scales,
        placeScales: edge === 'global' ? await adaptation?.scalesAt(job, targets) : undefined,
      };
    },
  );
  const corrected =
    edge === 'global' ? { points: places, scales: placeScales } : { points: state.points, scales };
  const { weights, error } = await edgeWeights(state, { kernel, bandwidth, ...corrected });
  const sums = exactSums(
    state.points.axes,
    { kernel, bandwidth, scales, divisors: edge === 'local' && weights },
    places.axes,
  );
  const exact = edge === 'global' ? sums.map((sum, i) => sum / weights[i]) : sums;
  return Math.max(
    worstError(gather(map.values, cells), exact, state.totalWeight / state.window.size),
    error,
    scales ? await pilotError(state, kernel, pilotBandwidth, scales) : 0,
  );
}

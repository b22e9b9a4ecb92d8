import { judge, screen } from '../../generated/shaders.js';
import { leafSize } from '../../geometry/leaf-size.js';
import { levelStarts } from '../../geometry/point-tree.js';
import type { Points } from '../../geometry/points.js';
import { kernelDeviation, kernelPeak } from '../../kernels/kernel.js';
import { cacheSlot } from '../../support/cache.js';
import type { Control, ScreenRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { type Claims, claimsOf, drawStrata } from '../cpu/strata.js';
import { type RungEstimate, rungSpacing, standardErrors } from '../screening.js';
import type { DeviceSources } from './device-sources.js';
import { type Gpu, workgroupSize } from './gpu.js';
import { kernelVariant } from './stage.js';

/**
 * Every rung gets the first sample. The device itself picks the rungs for each larger one, up to a number of them:
 * those that are still in doubt, which for one sample come with their neighbours, to place the root.
 */
const samples = [
  { strata: 256, rungs: Infinity },
  { strata: 768, rungs: 16 },
  { strata: 2048, rungs: 16 },
  { strata: 6144, rungs: 8 },
  { strata: 16_384, rungs: 8 },
];
/** That sample, unless the pattern is too small for it. */
const placingSample = 2;
/** With fewer points to a stratum, a sample saves too little over the full sums. */
const leastStratumSize = 16;
/** A node acts as one source within this many of the kernel's deviations. A Beta kernel's rim needs smaller ones. */
const widestNodes = { gaussian: 1.1, beta: 0.4 };
/** Covers the errors of merging nodes, and of float32. */
const leastMargin = 1e-3;
/** The device doubts more than the host, which allows for peaks between rungs and pays full sums for each doubt left. */
const deviceCaution = 1.25;

/** As shaders/screen.wgsl reads them. */
function drawsFrom(claims: Claims, strataCount: number): Uint32Array {
  const { sizes, indices } = drawStrata(claims, strataCount);
  const draws = new Uint32Array(2 * indices.length);
  for (let k = 0; k < indices.length; k++) {
    draws[2 * k] = indices[k];
    draws[2 * k + 1] = sizes[k >> 1];
  }
  return draws;
}

const latestDraws = cacheSlot<Points, { weights?: Float64Array; draws: Uint32Array[] }>();

/** The samples that a pattern is large enough for. An adaptive estimate's two searches share them. */
function samplesOf(points: Points, weights?: Float64Array): Uint32Array[] {
  const known = latestDraws.get(points);
  if (known && known.weights === weights) return known.draws;
  const claims = claimsOf({ points, weights });
  const mostStrata = points.count / leastStratumSize;
  const draws = samples
    .filter((_, k) => k === 0 || 2 * samples[k - 1].strata <= mostStrata)
    .map(({ strata }) => drawsFrom(claims, Math.min(strata, mostStrata)));
  latestDraws.set(points, { weights, draws });
  return draws;
}

/** Screens all the rungs, up to one at which T is sure to exceed the size, in one readback. */
export async function screenOnDevice(
  gpu: Gpu,
  sources: DeviceSources,
  weights: Float64Array | undefined,
  { kernel, lowest, size }: Omit<ScreenRequest, 'sources'>,
  control: Control,
): Promise<RungEstimate[]> {
  const { points, frame, geometry, scalings } = sources;
  const [dimension, starts, setup] = [
    points.axes.length,
    levelStarts(points.count),
    stretchOf(control, 0, 0),
  ];
  const [first, peak] = [lowest * Math.exp(rungSpacing), kernelPeak(kernel, dimension)];
  // No sum is more than the peaks of all the kernels, so T is at least that of the narrowest kernel alone.
  const highest = (size * peak) ** (1 / dimension) / geometry.scaleRange[0];
  const rungCount = Math.max(0, Math.ceil(Math.log(highest / first) / rungSpacing)) + 2;
  const deviation = kernelDeviation(kernel, dimension);
  const params = {
    sourceCount: points.count,
    levelStarts: starts,
    topLevel: starts.length - 2,
    dimension,
    gamma: kernel.kind === 'beta' ? kernel.gamma : 0,
    inverseBandwidth: frame.unit / first,
    factor: first ** dimension / (peak * size),
    variance: dimension * deviation ** 2,
    widestNode: (widestNodes[kernel.kind] * deviation) ** 2,
  };
  const tree = await sources.tree(setup);
  const open = gpu.upload(
    'open rungs',
    new Int32Array(rungCount).map((_, rung) => rung),
  );
  const estimates = gpu.zeros('estimates', 8 * rungCount);

  const used = samplesOf(points, weights);
  const rungsOf = (k: number): number => (k < used.length ? Math.min(rungCount, samples[k].rungs) : 0);
  for (const [k, sample] of used.entries()) {
    const part = stretchOf(control, k, k + 1, used.length);
    const draws = gpu.upload('draws', sample);
    const [drawCount, openCount] = [draws.size / 8, rungsOf(k)];
    const terms = gpu.zeros('terms', 4 * drawCount * openCount);
    const screening = {
      shader: screen,
      variant: { ...kernelVariant(kernel, dimension), leafSize },
      params: { ...params, drawCount },
      bindings: [geometry.places, scalings.buffer, tree, draws, open, terms],
    };
    await gpu.run({ ...screening, invocations: drawCount * openCount, work: 4000 }, part);
    const judging = {
      shader: judge,
      variant: {},
      params: {
        drawCount,
        openCount,
        standardErrors: deviceCaution * standardErrors,
        leastMargin: deviceCaution * leastMargin,
        nextCount: rungsOf(k + 1),
        flanks: Number(k + 1 === Math.min(placingSample, used.length - 1)),
      },
      bindings: [terms, open, estimates],
    };
    await gpu.run({ ...judging, invocations: workgroupSize, work: (drawCount * openCount) / 16 }, part);
    gpu.free(draws, terms);
  }

  const floats = new Float32Array(await gpu.read(estimates));
  gpu.free(open, estimates);
  return Array.from({ length: rungCount }, (_, rung) => ({
    at: Math.log(first) + rung * rungSpacing,
    value: Math.log(floats[2 * rung]),
    margin: leastMargin + (standardErrors * Math.sqrt(floats[2 * rung + 1])) / floats[2 * rung],
  }));
}

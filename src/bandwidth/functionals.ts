import type { Job } from '../engine/job.js';
import type { Sources } from '../engine/sources.js';
import { pointsOf } from '../geometry/points.js';
import { gaussian } from '../kernels/kernel.js';
import { checkLimit } from '../support/limits.js';
import { eachPaced } from '../support/pace.js';
import { normalDensity } from '../support/special.js';

/** The lattice's spacing, in pilot bandwidths. Aliasing is then far below any tolerance. */
const spacing = 0.4;
/** The lattice is kept in square tiles of this side, and only near points, so outliers cost little. */
const side = 16;
/** In nodes: the derivatives of a Gaussian with half the pilot's variance end here. */
const longestLag = 13;
const lags = 2 * longestLag + 1;
/** More tiles than a row can have, and few enough that keys stay exact. */
const keyRow = 2 ** 26;

/** The derivative of the given order of the normal density with standard deviation `deviation`. */
export function normalDerivative(order: number, x: number, deviation: number): number {
  const z = x / deviation;
  let [previous, hermite] = [0, 1];
  for (let k = 0; k < order; k++) [previous, hermite] = [hermite, -z * hermite - k * previous];
  return (hermite * normalDensity(z)) / deviation ** (order + 1);
}

/** Numbers the tiles within half a tile of any point, by the key row · keyRow + column. */
function tilesNear({ points, weights }: Sources, width: number): Map<number, number> {
  const [x, y] = points.axes;
  const tiles = new Map<number, number>();
  for (let i = 0, previous = NaN; i < points.count; i++) {
    const key = Math.floor(y[i] / width - 0.5) * keyRow + Math.floor(x[i] / width - 0.5);
    if (key === previous || weights?.[i] === 0) continue;
    previous = key;
    for (const each of [key, key + 1, key + keyRow, key + keyRow + 1]) {
      if (!tiles.has(each)) tiles.set(each, tiles.size);
    }
    checkLimit('cells', tiles.size * side * side, 'Leave out the far points of tiny weight.');
  }
  return tiles;
}

/** Adds Σ f(a) f(a + lag) over the nodes a of one tile, for the lags in the upper half-plane. */
function correlate(values: Float64Array, tiles: Map<number, number>, key: number, into: Float64Array): void {
  const block = new Float64Array(6 * side * side);
  for (let part = 0; part < 6; part++) {
    const [up, across] = [Math.floor(part / 3), part % 3];
    const tile = tiles.get(key + up * keyRow + across - 1);
    for (let row = 0; tile !== undefined && row < side; row++) {
      const start = (tile * side + row) * side;
      block.set(values.subarray(start, start + side), ((up * side + row) * 3 + across) * side);
    }
  }
  for (let lag = 0; lag < into.length; lag++) {
    const shift = Math.floor(lag / lags) * 3 * side + (lag % lags) - longestLag;
    let total = 0;
    for (let start = side; start < 3 * side * side; start += 3 * side) {
      for (let node = start; node < start + side; node++) total += block[node] * block[node + shift];
    }
    into[lag] += total;
  }
}

/**
 * ψ̂ᵣ = Σᵢ Σⱼ wᵢ wⱼ Dʳφ_g(xᵢ − xⱼ) for r = (order, 0), (order − 1, 1), …, (0, order), with weights that add up to 1.
 * Gaussians compose, so that is ∬ f(a) f(b) Dʳφ_{g/√2}(a − b), where f is the kernel sum at bandwidth g/2.
 */
export async function densityFunctionals(
  job: Job,
  sources: Sources,
  order: number,
  pilot: number,
): Promise<number[]> {
  const step = spacing * pilot;
  const tiles = tilesNear(sources, side * step);
  const [x, y] = [0, 1].map(() => new Float64Array(tiles.size * side * side));
  for (const [key, tile] of tiles) {
    const row = Math.round(key / keyRow);
    for (let node = 0; node < side * side; node++) {
      x[tile * side * side + node] = ((key - row * keyRow) * side + (node % side) + 0.5) * step;
      y[tile * side * side + node] = (row * side + Math.floor(node / side) + 0.5) * step;
    }
  }
  const targets = { kind: 'points', points: pointsOf([x, y]) } as const;
  // Sphered points have densities of about 0.1, or more.
  const request = { sources, kernel: gaussian, bandwidths: [pilot / 2], targets, floor: 0.01 };
  const [values] = await job.sums(request);

  const correlation = new Float64Array(lags * (longestLag + 1));
  const keys = [...tiles.keys()];
  await eachPaced(keys.length, 1, job.pass(), (tile) => correlate(values, tiles, keys[tile], correlation));
  const filter = (times: number, lag: number): number =>
    step * step * normalDerivative(times, lag * step, pilot * Math.SQRT1_2);
  return Array.from({ length: order + 1 }, (_, inY) =>
    correlation.reduce((total, product, lag) => {
      const up = Math.floor(lag / lags);
      const across = (lag % lags) - longestLag;
      return total + (up > 0 ? 2 : 1) * product * filter(order - inY, across) * filter(inY, up);
    }, 0),
  );
}

import { boundarySize, type Window } from '../../geometry/window/window.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import type { Control, EdgeRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { SmoothedWindow } from './smoothed-window.js';

/** 32 MB of float64. */
const mostNodes = 2 ** 22;
/** A walk of the boundary tree for one point costs about as much as this many nodes of a lattice. */
const nodesPerWalk = 64;
/** A lattice's errors scale with its peak, so weights under this share of it are left to the tree. */
export const leastShare = 1 / 8;
/** Float64 cannot hold the boundary integral to less than this. */
export const leastError = 1e-14;

/** The points grouped by bandwidth: level k holds those from least · √2ᵏ to least · √2ᵏ⁺¹. */
async function byLevel(
  { bandwidth, scales }: EdgeRequest,
  indices: Uint32Array,
  control: Control,
): Promise<{ least: number; levels: Uint32Array[] }> {
  if (!scales) return { least: bandwidth, levels: [indices] };
  let least = Infinity;
  for (let k = 0; k < indices.length; k++) least = Math.min(least, scales[indices[k]]);
  const levelOf = new Uint8Array(indices.length);
  const counts = new Uint32Array(256);
  await inChunks(indices.length, chunkSizes.light / 4, control, (from, to) => {
    for (let k = from; k < to; k++)
      counts[(levelOf[k] = Math.min(255, 2 * Math.log2(scales[indices[k]] / least)) | 0)]++;
  });
  // The last level is open-ended, so no lattice serves it.
  const used = counts.subarray(0, 255).findLastIndex((count) => count > 0) + 1;
  const levels = Array.from(counts, (count) => new Uint32Array(count));
  for (let k = indices.length - 1; k >= 0; k--) levels[levelOf[k]][--counts[levelOf[k]]] = indices[k];
  return { least: least * bandwidth, levels: levels.slice(0, used) };
}

/** The boundary's errors are absolute and add up along a row; a thin or small window has small weights. */
export function boundaryError(
  window: Window,
  perimeter: number,
  bandwidth: number,
  accuracy: number,
): number {
  const typical = Math.min(1, window.size / (bandwidth * (perimeter + 6 * bandwidth)));
  return (accuracy * typical * (window.max[1] - window.min[1])) / perimeter;
}

function readOff(request: EdgeRequest, from: SmoothedWindow, indices: Uint32Array, into: Float64Array): void {
  const { window, bandwidth, points, scales } = request;
  const [x, y] = points.axes;
  const [x0, y0] = window.min;
  const smallest = leastShare * from.peak;
  if (!scales && bandwidth === from.bandwidth) return from.interpolate(points.axes, indices, smallest, into);
  for (let k = 0; k < indices.length; k++) {
    const i = indices[k];
    const h = bandwidth * (scales ? scales[i] : 1);
    const weight = from.widened(x[i] - x0, y[i] - y0, h);
    if (weight > smallest) into[i] = weight;
  }
}

/**
 * Sets Gaussian edge weights from lattices, for those of the points at `indices` where that is both quicker
 * and accurate. The finest lattice comes from the boundary, and each coarser one from the one before.
 */
export async function latticeWeights(
  request: EdgeRequest,
  indices: Uint32Array,
  weights: Float64Array,
  control: Control,
): Promise<void> {
  const { window, bandwidth, points, scales } = request;
  const forced = control.algorithm === 'lattice';
  if (request.kernel.kind !== 'gaussian' || !(forced || control.algorithm === 'auto')) return;
  const { edges, perimeter } = boundarySize(window);
  // Spreading the boundary does not pay for so few points.
  if (!forced && indices.length < edges / 4) return;
  const accuracy = control.tolerance * leastShare;
  const setup = stretchOf(control, 0, 0);
  const { least, levels } = await byLevel(request, indices, setup);

  let lattice: SmoothedWindow | undefined;
  let served = 0;
  for (const [level, members] of levels.entries()) {
    const next = new SmoothedWindow(window, least * Math.SQRT2 ** (level - 1), accuracy);
    served += members.length;
    if (lattice) await next.fillFrom(lattice, setup);
    else {
      const error = boundaryError(window, perimeter, next.bandwidth, accuracy);
      const affordable = forced ? mostNodes : Math.min(mostNodes, nodesPerWalk * served);
      if (!(next.width * next.height <= affordable && error > leastError)) continue;
      await next.fillFromBoundary(error, setup);
    }
    lattice = next;

    // Many points with one bandwidth share a finer lattice, on which a polynomial through 6 nodes is accurate.
    const finer = new SmoothedWindow(window, bandwidth, accuracy, bandwidth * (10 * accuracy) ** (1 / 6), 3);
    const fine = !scales && finer.width * finer.height < points.count / 2 ? finer : undefined;
    await fine?.fillFrom(next, setup);
    const part = stretchOf(control, (served - members.length) / indices.length, served / indices.length);
    await inChunks(members.length, chunkSizes.medium / 2, part, (from, to) =>
      readOff(request, fine ?? next, members.subarray(from, to), weights),
    );
  }
}

// Kernels of one width are spread on a mesh with B-splines, and blurred. On the globe their width in longitude depends
// on the latitude of both source and target, so where that matters half of this blur comes before the one in latitude.
import type { Workspace } from '../../engine/cpu/workspace.js';
import { chunkSizes, eachPaced, type Pace } from '../../support/pace.js';
import type { Accuracy } from './accuracy.js';
import type { Batch } from './batch.js';
import { type KernelShape, skewSize } from './kernel-shape.js';
import { spread } from './spread.js';
import { type Mesh, nodeCount } from './surface.js';

/**
 * Writes the filter that B-splines of total order `splines` blur into a normal distribution, with lengths in steps.
 * It is a narrower one, times the Gram–Charlier series that cancels their higher cumulants.
 */
function writeTaps(mean: number, whole: number, splines: number, radius: number, into: Float64Array): void {
  const variance = whole - splines / 12;
  const fourth = splines / 2880 / variance ** 2;
  const sixth = -splines / 181440 / variance ** 3;
  const eighth = splines / 9676800 / variance ** 4 + fourth ** 2 / 2;
  let total = 0;
  // From each tap to the next, the Gaussian changes by a ratio, and that ratio by a constant.
  const change = Math.exp(-1 / variance);
  let gaussian = Math.exp(-((radius + mean) ** 2) / (2 * variance));
  let ratio = Math.exp((radius + mean - 0.5) / variance);
  for (let k = 0; k <= 2 * radius; k++, gaussian *= ratio, ratio *= change) {
    const s = ((k - radius - mean) * (k - radius - mean)) / variance;
    const series =
      1 +
      fourth * (3 + s * (s - 6)) +
      sixth * (s * (45 + s * (s - 15)) - 15) +
      eighth * (105 + s * (s * (210 + s * (s - 28)) - 420));
    total += into[k] = series * gaussian;
  }
  for (let k = 0; k <= 2 * radius; k++) into[k] *= 1 / total;
}

/** Blurs the row at an address along x. Its filter is kept for as long as the width changes by less than `precision`. */
function rowBlur(
  workspace: Workspace,
  width: number,
  widest: number,
  splines: number,
  { reach, precision }: Accuracy,
): (row: number, deviation: number) => void {
  const margin = Math.ceil(reach * widest);
  const [taps, padded] = [workspace.allocate(2 * margin + 1), workspace.allocate(width + 2 * margin)];
  const [memory, tapValues] = [workspace.view(0, workspace.top / 8), workspace.view(taps, 2 * margin + 1)];
  workspace.view(padded, width + 2 * margin).fill(0);
  let [written, radius] = [NaN, 0];
  return (row, deviation) => {
    if (!(Math.abs(deviation / written - 1) <= precision)) {
      radius = Math.min(margin, Math.floor(reach * deviation)) | 0;
      writeTaps(0, (written = deviation) ** 2, splines, radius, tapValues);
    }
    memory.copyWithin(padded / 8 + margin, row / 8, row / 8 + width);
    workspace.loops.weighRows(padded + 8 * (margin - radius), 1, taps, 2 * radius + 1, row, width);
  };
}

/** The first and the last row that hold anything. */
function filledRows(values: Float64Array, width: number): number[] {
  let [first, last] = [0, values.length - 1];
  while (first < last && values[first] === 0) first++;
  while (first < last && values[last] === 0) last--;
  return [Math.floor(first / width), Math.floor(last / width)];
}

/** The masses of a surface. `shape` must be upright, and at the kernels' highest latitude. */
export async function blurredMasses(
  pace: Pace,
  workspace: Workspace,
  batch: Batch,
  mesh: Mesh,
  shape: KernelShape,
  accuracy: Accuracy,
): Promise<Float64Array> {
  const { order } = mesh.spline;
  const [width, height] = [mesh.x.count | 0, mesh.y.count | 0];
  const { top: free } = workspace;
  const sources = await spread(pace, workspace, batch, mesh);

  const deviation = batch.widest;
  const passes = skewSize(shape, deviation, accuracy.tail) > accuracy.shape ? 2 : 1;
  const [acrosses, ups, drifts] = [0, 1, 2].map(() => new Float64Array(height));
  for (let row = 0; row < height; row++) {
    shape.moveTo?.(mesh.x.first, mesh.y.first + row * mesh.y.step);
    acrosses[row] = (deviation * shape.across) / mesh.x.step / Math.sqrt(passes);
    ups[row] = (deviation * shape.up) / mesh.y.step;
    drifts[row] = (deviation ** 2 * shape.driftY) / mesh.y.step;
  }
  const radius = Math.floor(accuracy.reach * ups[height >> 1]) | 0;
  const size = 2 * radius + 1;
  const [blurred, up] = [workspace.allocate(nodeCount(mesh)), workspace.allocate(size)];
  // Nothing is allocated after this, so views stay good.
  const widest = Math.max(acrosses[0], acrosses[height - 1]);
  const blurRow = rowBlur(workspace, width, widest, (2 * order) / passes, accuracy);
  const [bottom, top] = filledRows(workspace.view(sources, nodeCount(mesh)), width);
  /** Each row's filter along y. Neighbours share one where they can. */
  const filters: Float64Array[] = [];
  const rowsPerPause = Math.ceil(chunkSizes.light / 8 / width);
  let written = bottom;
  await eachPaced(top + 1 - bottom, rowsPerPause, pace, (k) => {
    const row = bottom + k;
    blurRow(sources + 8 * row * width, acrosses[row]);
    const change = Math.abs(ups[row] - ups[written]) + Math.abs(drifts[row] - drifts[written]);
    if (k > 0 && change <= accuracy.precision * ups[row]) return void filters.push(filters[k - 1]);
    filters.push(new Float64Array(size));
    writeTaps(drifts[row], ups[row] ** 2, 2 * order, radius, filters[k]);
    written = row;
  });
  const taps = workspace.view(up, size);
  await eachPaced(height, rowsPerPause, pace, (row) => {
    const [first, last] = [Math.max(bottom, row - radius), Math.min(top, row + radius)];
    const into = blurred + 8 * row * width;
    for (let source = first; source <= last; source++)
      taps[source - first] = filters[source - bottom][row - source + radius];
    workspace.loops.weighRows(
      sources + 8 * first * width,
      width,
      up,
      Math.max(0, last - first + 1),
      into,
      width,
    );
    if (passes > 1 && first <= last) blurRow(into, acrosses[row]);
  });
  workspace.top = free;
  return workspace.view(blurred, nodeCount(mesh)).slice();
}

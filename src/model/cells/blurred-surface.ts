// Kernels of one width are spread on a mesh with B-splines, and blurred. On the globe their width in longitude depends
// on the latitude of both source and target, so where that matters half of this blur comes before the one in latitude.
import { chunkSizes, eachPaced, inChunks, type Pace } from '../../support/pace.js';
import type { Accuracy } from './accuracy.js';
import type { Batch } from './batch.js';
import { addRows, filterRow } from './filters.js';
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

/** Blurs rows of a mesh along x. Its filter is kept for as long as the width changes by less than `precision`. */
function rowBlur(
  width: number,
  widest: number,
  splines: number,
  { reach, precision }: Accuracy,
): (values: Float64Array, row: number, deviation: number) => void {
  const margin = Math.ceil(reach * widest);
  const [taps, padded] = [new Float64Array(2 * margin + 1), new Float64Array(width + 2 * margin + 3)];
  let [written, radius] = [NaN, 0];
  return (values, row, deviation) => {
    if (!(Math.abs(deviation / written - 1) <= precision)) {
      radius = Math.min(margin, Math.floor(reach * deviation)) | 0;
      writeTaps(0, (written = deviation) ** 2, splines, radius, taps);
    }
    padded.set(values.subarray(row * width, (row + 1) * width), margin);
    filterRow(padded, margin - radius, taps, 2 * radius + 1, values, row * width, width);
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
  batch: Batch,
  mesh: Mesh,
  shape: KernelShape,
  accuracy: Accuracy,
): Promise<Float64Array> {
  const { order } = mesh.spline;
  const [width, height] = [mesh.x.count | 0, mesh.y.count | 0];
  const sources = batch.zeros(nodeCount(mesh));
  await inChunks(batch.count, 8 * chunkSizes.medium, pace, (from, to) =>
    spread(batch, from, to, mesh, sources),
  );

  const deviation = batch.widest;
  const passes = skewSize(shape, deviation, accuracy.tail) > accuracy.shape ? 2 : 1;
  const [acrosses, ups, drifts] = [0, 1, 2].map(() => new Float64Array(height));
  for (let row = 0; row < height; row++) {
    shape.moveTo?.(mesh.x.first, mesh.y.first + row * mesh.y.step);
    acrosses[row] = (deviation * shape.across) / mesh.x.step / Math.sqrt(passes);
    ups[row] = (deviation * shape.up) / mesh.y.step;
    drifts[row] = (deviation ** 2 * shape.driftY) / mesh.y.step;
  }
  const blurRow = rowBlur(width, Math.max(acrosses[0], acrosses[height - 1]), (2 * order) / passes, accuracy);

  const [bottom, top] = filledRows(sources, width);
  const radius = Math.floor(accuracy.reach * ups[height >> 1]) | 0;
  const size = 2 * radius + 1;
  /** Each row's filter along y. Neighbours share one where they can. */
  const filters: Float64Array[] = [];
  const rowsPerPause = Math.ceil(chunkSizes.light / 8 / width);
  let written = bottom;
  await eachPaced(top + 1 - bottom, rowsPerPause, pace, (k) => {
    const row = bottom + k;
    blurRow(sources, row, acrosses[row]);
    const change = Math.abs(ups[row] - ups[written]) + Math.abs(drifts[row] - drifts[written]);
    if (k > 0 && change <= accuracy.precision * ups[row]) return void filters.push(filters[k - 1]);
    filters.push(new Float64Array(size));
    writeTaps(drifts[row], ups[row] ** 2, 2 * order, radius, filters[k]);
    written = row;
  });
  const [masses, up] = [new Float64Array(sources.length), new Float64Array(size)];
  await eachPaced(height, rowsPerPause, pace, (row) => {
    const [first, last] = [Math.max(bottom, row - radius), Math.min(top, row + radius)];
    if (first > last) return;
    for (let source = first; source <= last; source++)
      up[source - first] = filters[source - bottom][row - source + radius];
    addRows(sources, first * width, width, up, last - first + 1, masses, row * width, width);
    if (passes > 1) blurRow(masses, row, acrosses[row]);
  });
  return masses;
}

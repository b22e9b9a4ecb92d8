import type { Batch } from './batch.js';
import type { Mesh } from './surface.js';

/** `spread` for cubic splines, written out: it is most of the work of a new filter. */
function spreadCubic(
  { x, y, points, weights }: Batch,
  from: number,
  to: number,
  mesh: Mesh,
  into: Float64Array,
): void {
  const [left, bottom, right, top] = mesh.box;
  const [firstX, firstY, perX, perY] = [mesh.x.first, mesh.y.first, 1 / mesh.x.step, 1 / mesh.y.step];
  const width = mesh.x.count | 0;
  for (let k = from; k < to; k++) {
    const east = x[points[k]];
    const north = y[points[k]];
    if (east < left || east > right || north < bottom || north > top) continue;
    const column = ((east - firstX) * perX) | 0;
    const row = ((north - firstY) * perY) | 0;
    const s = (east - firstX) * perX - column;
    const t = (north - firstY) * perY - row;
    const a = (1 - s) * (1 - s) * (1 - s);
    const b = 4 - s * s * (6 - 3 * s);
    const d = s * s * s;
    const c = 6 - a - b - d;
    const weight = weights[k] * (1 / 36);
    const first = (1 - t) * (1 - t) * (1 - t);
    const second = 4 - t * t * (6 - 3 * t);
    const fourth = t * t * t;
    let at = ((row - 1) * width + column - 1) | 0;
    addFour(into, at, weight * first, a, b, c, d);
    addFour(into, (at = (at + width) | 0), weight * second, a, b, c, d);
    addFour(into, (at = (at + width) | 0), weight * (6 - first - second - fourth), a, b, c, d);
    addFour(into, (at + width) | 0, weight * fourth, a, b, c, d);
  }
}

function addFour(
  into: Float64Array,
  at: number,
  factor: number,
  a: number,
  b: number,
  c: number,
  d: number,
): void {
  into[at] += factor * a;
  into[(at + 1) | 0] += factor * b;
  into[(at + 2) | 0] += factor * c;
  into[(at + 3) | 0] += factor * d;
}

/** Adds the weights of those of the batch's kernels that lie on the mesh to the nodes round them. */
export function spread(batch: Batch, from: number, to: number, mesh: Mesh, into: Float64Array): void {
  const { x, y, points, weights } = batch;
  const { spline, box } = mesh;
  const { order } = spline;
  if (order === 4) return spreadCubic(batch, from, to, mesh, into);
  const width = mesh.x.count | 0;
  const [across, up] = [new Float64Array(order), new Float64Array(order)];
  for (let k = from; k < to; k++) {
    const i = points[k];
    if (x[i] < box[0] || x[i] > box[2] || y[i] < box[1] || y[i] > box[3]) continue;
    const u = (x[i] - mesh.x.first) / mesh.x.step;
    const v = (y[i] - mesh.y.first) / mesh.y.step;
    spline.valuesAt(u, across);
    spline.valuesAt(v, up);
    for (let c = 0, start = spline.firstAt(v) * width + spline.firstAt(u); c < order; c += 2) {
      const first = weights[k] * across[c];
      const second = weights[k] * across[c + 1];
      for (let r = 0, at = start + c; r < order; r++, at += width) {
        into[at] += up[r] * first;
        into[at + 1] += up[r] * second;
      }
    }
  }
}

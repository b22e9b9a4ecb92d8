import { type Kernel, massWithin } from '../../kernels/kernel.js';
import { forEachEdge } from '../../pattern/window/window.js';
import { integrate } from '../../support/quadrature.js';
import { normalMass } from '../../support/special.js';
import type { Control, EdgeRequest } from '../backend.js';

/** ∫ F(r) dθ along the edge from (x0, y0) to (x1, y1), for a kernel of bandwidth 1 at the origin. */
function sweptMass(kernel: Kernel, x0: number, y0: number, x1: number, y1: number): number {
  const length = Math.hypot(x1 - x0, y1 - y0);
  const offset = (x0 * y1 - x1 * y0) / length;
  if (offset === 0) return 0;
  const start = (x0 * (x1 - x0) + y0 * (y1 - y0)) / length;
  const end = start + length;
  const angle = (from: number, to: number): number => Math.atan(to / offset) - Math.atan(from / offset);
  const reach = kernel.kind === 'gaussian' ? 9 : 1;
  const halfChord = Math.sqrt(Math.max(0, reach ** 2 - offset ** 2));
  const [from, to] = [Math.max(start, -halfChord), Math.min(end, halfChord)];
  if (from >= to) return angle(start, end);
  const alongChord = (turn: number): number => {
    const squared = offset ** 2 + (halfChord * Math.sin(turn)) ** 2;
    return (massWithin(kernel, squared) / squared) * offset * halfChord * Math.cos(turn);
  };
  const size = to - from < reach / 20 ? 8 : 64;
  const inner = integrate(alongChord, Math.asin(from / halfChord), Math.asin(to / halfChord), size);
  return angle(start, from) + inner + angle(to, end);
}

export async function referenceEdgeWeights(request: EdgeRequest, control: Control): Promise<Float64Array> {
  const { window, kernel, bandwidth, points, scales } = request;
  const weights = new Float64Array(points.count);
  for (let i = 0; i < points.count; i++) {
    const h = bandwidth * (scales?.[i] ?? 1);
    const at = points.axes.map((axis) => axis[i]);
    if (window.kind === 'box' && kernel.kind === 'gaussian') {
      weights[i] = at.reduce(
        (w, u, a) => w * normalMass((window.min[a] - u) / h, (window.max[a] - u) / h),
        1,
      );
    } else {
      const [x, y] = at;
      forEachEdge(window, (x0, y0, x1, y1) => {
        weights[i] +=
          sweptMass(kernel, (x0 - x) / h, (y0 - y) / h, (x1 - x) / h, (y1 - y) / h) / (2 * Math.PI);
      });
    }
    await control.pause(i / points.count);
  }
  return weights;
}

import { betaMassInSpace, betaMassTo, type RectangleMass } from '../../kernels/beta-mass.js';
import { PathMass } from '../../kernels/path-mass.js';
import { inChunks } from '../../support/pace.js';
import type { Control, EdgeRequest } from '../backend.js';

function rectangleMass(gamma: number, tolerance: number): RectangleMass {
  const sweep = new PathMass({ kind: 'beta', gamma });
  const path = new Float64Array(8);
  return (low, high, bandwidth) => {
    path[0] = path[6] = low[0];
    path[1] = path[3] = low[1];
    path[2] = path[4] = high[0];
    path[5] = path[7] = high[1];
    const extent = Math.min(1, high[0] - low[0]) * Math.min(1, high[1] - low[1]);
    sweep.begin(0, 0, bandwidth, (tolerance * extent) / 64);
    for (let i = 0; i < 8; i += 2) sweep.edge(path, i, (i + 2) % 8);
    return Math.max(0, sweep.finish());
  };
}

/** An axis along which the kernel meets no side is integrated out, which leaves a Beta kernel of γ + ½. */
export function betaInBox(
  request: EdgeRequest,
  gamma: number,
  weights: Float64Array,
  control: Control,
): Promise<void> {
  const { window, bandwidth, points, scales } = request;
  const { axes } = points;
  const { tolerance } = control;
  const massTo = betaMassTo(gamma + (axes.length - 1) / 2);
  const inRectangle = rectangleMass(gamma + Math.max(0, axes.length - 2) / 2, tolerance);
  // The kinks ask for more nodes where γ is small, and the peak where it is large.
  const size = Math.ceil(
    4 + tolerance ** (-1 / (5.5 + 2 * gamma)) - (Math.log10(tolerance) * Math.sqrt(gamma)) / 2,
  );
  const inSpace = betaMassInSpace(gamma, rectangleMass(gamma, tolerance), size);
  const [low, high] = [window.min.slice(), window.max.slice()];
  return inChunks(points.count, axes.length === 3 ? 128 : 8192, control, (from, to) => {
    for (let i = from; i < to; i++) {
      const h = scales ? bandwidth * scales[i] : bandwidth;
      let cuts = 0;
      for (let a = 0; a < axes.length; a++) {
        const below = axes[a][i] - window.min[a];
        const above = window.max[a] - axes[a][i];
        if (below >= h && above >= h) continue;
        low[cuts] = -below / h;
        high[cuts++] = above / h;
      }
      if (cuts < 2) weights[i] = cuts === 0 ? 1 : massTo(high[0]) - massTo(low[0]);
      else weights[i] = cuts === 2 ? inRectangle(low, high, 1) : inSpace(low, high);
    }
  });
}

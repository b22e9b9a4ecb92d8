import { betaMassInSpace, betaMassTo, type RectangleMass } from './beta-mass.js';
import { PathMass } from './path-mass.js';

/** The mass of the kernel at point i with bandwidth h. */
type MassAt = (axes: readonly Float64Array[], i: number, h: number) => number;

function rectangleMass(gamma: number, tolerance: number): RectangleMass {
  const total = new PathMass({ kind: 'beta', gamma });
  const path = new Float64Array(8);
  return (low, high, bandwidth) => {
    path[0] = path[6] = low[0];
    path[1] = path[3] = low[1];
    path[2] = path[4] = high[0];
    path[5] = path[7] = high[1];
    const extent = Math.min(1, high[0] - low[0]) * Math.min(1, high[1] - low[1]);
    // The four sides' errors must stay small beside the mass, even of a thin rectangle.
    total.begin(0, 0, bandwidth, (tolerance * extent) / 64);
    for (let i = 0; i < 8; i += 2) total.edge(path, i, (i + 2) % 8);
    return Math.max(0, total.finish());
  };
}

/**
 * The Beta kernel's mass in the box from `min` to `max`. An axis along which the kernel meets no side is
 * integrated out, which leaves a Beta kernel of γ + ½.
 */
export function betaMassInBox(
  gamma: number,
  min: readonly number[],
  max: readonly number[],
  tolerance: number,
): MassAt {
  const dimension = min.length;
  const massTo = betaMassTo(gamma + (dimension - 1) / 2);
  const inRectangle = rectangleMass(gamma + Math.max(0, dimension - 2) / 2, tolerance);
  // The kinks ask for more nodes where γ is small, and the peak where it is large.
  const size = Math.ceil(
    4 + tolerance ** (-1 / (5.5 + 2 * gamma)) - (Math.log10(tolerance) * Math.sqrt(gamma)) / 2,
  );
  const inSpace = betaMassInSpace(gamma, rectangleMass(gamma, tolerance), size);
  const [low, high] = [min.slice(), max.slice()];
  return (axes, i, h) => {
    let cuts = 0;
    for (let a = 0; a < dimension; a++) {
      const below = axes[a][i] - min[a];
      const above = max[a] - axes[a][i];
      if (below >= h && above >= h) continue;
      low[cuts] = -below / h;
      high[cuts++] = above / h;
    }
    if (cuts < 2) return cuts === 0 ? 1 : massTo(high[0]) - massTo(low[0]);
    return cuts === 2 ? inRectangle(low, high, 1) : inSpace(low, high);
  };
}

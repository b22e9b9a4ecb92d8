import { type Box, intersect, widen } from '../../geometry/extent.js';
import { radians } from '../../geometry/geographic/degrees.js';
import { degreeLength, type EqualArea, type Projection } from '../../geometry/geographic/projection.js';
import type { StudyArea } from '../../geometry/study-area.js';
import { cached, cacheSlot } from '../../support/cache.js';

export function overlap(a: Box, b: Box): Box | undefined {
  return a[0] > b[2] || b[0] > a[2] || a[1] > b[3] || b[1] > a[3] ? undefined : intersect(a, b);
}

const stretches = cacheSlot<Projection, number>();
/** The most by which a degree on the ellipsoid differs from one on the sphere. */
const flattening = 1.006;

/** The most by which a length in the kernels' plane differs from the same on the sphere, as a factor. Infinite on a map with a cut. */
export function planeStretch(area: StudyArea): number {
  const { projection, extent } = area;
  if (!projection || area.globe) return projection ? flattening : 1;
  return cached(stretches, projection, () => {
    const corners = [0, 2].flatMap((x) => [1, 3].map((y) => projection.forward(extent[x], extent[y])));
    return (
      flattening * (1 + Math.max(...corners.map(([x, y]) => (projection as EqualArea).distortion(x, y))))
    );
  });
}

/** The length of a unit of the caller's y: of a degree, on the globe. */
export const unitLength = ({ projection }: StudyArea): number =>
  projection ? degreeLength(projection.unit) : 1;

/** The least length of a unit of x against one of y, between two values of y. */
function narrowestParallel({ projection }: StudyArea, south: number, north: number): number {
  return projection ? Math.cos(Math.min(90, Math.max(-south, north)) * radians) : 1;
}

/** The greatest. */
export function widestParallel({ projection }: StudyArea, south: number, north: number): number {
  return projection ? Math.cos(Math.min(90, Math.max(0, south, -north)) * radians) : 1;
}

/** A box in the caller's coordinates with all that lies within a distance of it. Over a pole, that is every longitude. */
export function within(area: StudyArea, box: Box, distance: number): Box {
  const up = (distance * planeStretch(area)) / unitLength(area);
  const across = up / narrowestParallel(area, box[1] - up, box[3] + up);
  return widen(box, area.projection ? Math.min(across, 360) : across, up);
}

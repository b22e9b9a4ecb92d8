// Sums and edge weights of narrow kernels: each target is taken in its own local plane, by the back end.
import { parallelScale, radians } from '../../geometry/geographic/degrees.js';
import { authalicRadius } from '../../geometry/geographic/ellipsoid.js';
import { projectedRings } from '../../geometry/geographic/project-window.js';
import { copiesBetween } from '../../geometry/geographic/unwrap.js';
import type { Globe } from '../../geometry/globe.js';
import { leafSize } from '../../geometry/leaf-size.js';
import { pointTreeOf } from '../../geometry/point-tree.js';
import { pickPoints, type Points, pointsOf } from '../../geometry/points.js';
import { cropRing } from '../../geometry/window/clip-ring.js';
import { areaOf, openRing, polygonWindow, ringsOf, type Window } from '../../geometry/window/window.js';
import { gaussian } from '../../kernels/kernel.js';
import { gather } from '../../support/arrays.js';
import { cached, cacheSlot } from '../../support/cache.js';
import type { Backend, Control } from '../backend.js';
import { stretchOf } from '../control.js';
import { scaleRange, type Sources } from '../sources.js';
import { inLocalPlanes, type LocalPlaces, type LocalPlane } from './local-planes.js';
import type { Gaussians } from './on-lattices.js';

/**
 * In kilometres, the widest deviations that planes take. Further from its centre a plane is less true, which tells on a
 * sum in a kernel's tail, but on an edge weight only near its peak.
 */
export const widestInPlanes = { sums: 150, edgeWeights: 400 };
/** The boundary is followed this many of those deviations from a part of the globe. */
const boundaryReach = 6;
/** Sources are looked for among the nodes of this level of their tree, of a few hundred points each. */
const scannedLevel = 3;
/** A smaller share of a rectangle is rounding. */
const leastShare = 1e-12;

/** Scratch for the sources of one part. */
type Room = readonly [across: Float64Array, up: Float64Array, indices: Float64Array];

/** The sources within `reach` × their scale of a part's places, in its plane. */
function sourcesNear(
  sources: Sources,
  part: LocalPlaces,
  bounds: Points,
  reach: number,
  room: Room,
): Sources {
  const { points, weights, scales } = sources;
  const { boxes, starts } = pointTreeOf(points);
  const level = Math.min(scannedLevel, starts.length - 2);
  const widest = reach * scaleRange(sources)[1];
  const [x, y, z] = points.axes;
  const [across, up, indices] = room;
  const [[left, bottom], [right, top]] = [part.points.min, part.points.max];
  let count = 0;
  for (let node = starts[level], from = 0; from < points.count; node++, from += leafSize << level) {
    let gap = 0;
    for (let a = 0; a < 3; a++)
      gap += Math.max(0, boxes[6 * node + a] - bounds.max[a], bounds.min[a] - boxes[6 * node + 3 + a]) ** 2;
    if (gap > widest * widest) continue;
    for (let j = from, to = Math.min(points.count, from + (leafSize << level)); j < to; j++) {
      part.plane.project(x[j], y[j], z[j], across, up, count);
      const dx = Math.max(0, left - across[count], across[count] - right);
      const dy = Math.max(0, bottom - up[count], up[count] - top);
      const own = scales ? reach * scales[j] : reach;
      if (dx * dx + dy * dy <= own * own && weights?.[j] !== 0) indices[count++] = j;
    }
  }
  const near = indices.subarray(0, count);
  return {
    points: pointsOf([across.slice(0, count), up.slice(0, count)]),
    weights: weights && gather(weights, near),
    scales: scales && gather(scales, near),
  };
}

/** Adds to `sums` the kernels that are within `reach` deviations of each target. */
export async function addPlaneSums(
  backend: Backend,
  { globe, sources, bandwidth }: Gaussians,
  targets: Points,
  { reach, floor }: { reach: number; floor: number },
  sums: Float64Array,
  control: Control,
): Promise<void> {
  const parts = await inLocalPlanes(targets, globe.unit, stretchOf(control, 0, 0));
  const room = [0, 1, 2].map(() => new Float64Array(sources.points.count + 1)) as unknown as Room;
  for (const [p, part] of parts.entries()) {
    const near = sourcesNear(sources, part, pickPoints(targets, part.indices), reach * bandwidth, room);
    if (near.points.count === 0) continue;
    const [found] = await backend.sums(
      {
        sources: near,
        kernel: gaussian,
        bandwidths: [bandwidth],
        targets: { kind: 'points', points: part.points },
        floor,
      },
      stretchOf(control, p, p + 1, parts.length),
    );
    for (let k = 0; k < found.length; k++) sums[part.indices[k]] += found[k];
  }
}

/** The window near one part of the globe, in its plane; or the edge weight, where no boundary is near. */
function windowNear(globe: Globe, plane: LocalPlane): Window | 0 | 1 {
  const margin = (boundaryReach * widestInPlanes.edgeWeights) / authalicRadius('km') / radians;
  const [west, south, east, north] = plane.extent;
  const [bottom, top] = [Math.max(-90, south - margin), Math.min(90, north + margin)];
  const half = Math.min(180, (east - west) / 2 + margin / parallelScale(Math.max(-bottom, top)));
  const box = [(west + east) / 2 - half, bottom, (west + east) / 2 + half, top];
  const rings = ringsOf(globe.footprint)
    .flatMap((ring) => copiesBetween(ring, box[0], box[2]))
    .map((ring) => openRing(cropRing(ring, box)))
    .filter((ring) => areaOf([ring]) !== 0);
  const share = areaOf(rings) / (2 * half * (top - bottom));
  if (share < leastShare || share > 1 - leastShare) return share < leastShare ? 0 : 1;
  return polygonWindow(projectedRings(rings, plane, globe.footprint));
}

const windows = cacheSlot<Globe, Map<number, Window | 0 | 1>>();

/** The edge weights of narrow kernels. */
export async function planeWeights(
  backend: Backend,
  { globe, sources: { points, scales }, bandwidth }: Gaussians,
  control: Control,
): Promise<Float64Array> {
  const parts = await inLocalPlanes(points, globe.unit, stretchOf(control, 0, 0));
  const known = cached(windows, globe, () => new Map<number, Window | 0 | 1>());
  const weights = new Float64Array(points.count);
  for (const [p, { plane, indices, points }] of parts.entries()) {
    const window = cached(known, plane.part, () => windowNear(globe, plane));
    const found =
      typeof window === 'number'
        ? new Float64Array(indices.length).fill(window)
        : await backend.edgeWeights(
            { window, kernel: gaussian, bandwidth, points, scales: scales && gather(scales, indices) },
            stretchOf(control, p, p + 1, parts.length),
          );
    for (let k = 0; k < found.length; k++) weights[indices[k]] = found[k];
  }
  return weights;
}

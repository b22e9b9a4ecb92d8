import { containment } from './contains.js';
import { polygonWindow, ringsOf, signedArea, type Window } from './window.js';

/** GeoJSON, wound as RFC 7946 has it: outer rings anticlockwise, holes clockwise. */
export interface MultiPolygon {
  type: 'MultiPolygon';
  coordinates: [number, number][][][];
}

/** `longestStep` keeps an edge in degrees from being read as one that goes the other way round the globe. */
function closedRing(ring: Float64Array, longestStep: number): [number, number][] {
  const positions: [number, number][] = [[ring[0], ring[1]]];
  for (let from = 0; from < ring.length; from += 2) {
    const to = (from + 2) % ring.length;
    if (Math.abs(ring[to] - ring[from]) > longestStep) {
      positions.push([(ring[from] + ring[to]) / 2, (ring[from + 1] + ring[to + 1]) / 2]);
    }
    positions.push([ring[to], ring[to + 1]]);
  }
  return positions;
}

/** A two-dimensional window's rings, with each hole under the smallest outer ring that holds it. */
export function outlineOf(window: Window, geographic: boolean): MultiPolygon {
  const rings = ringsOf(window);
  const shells = rings
    .filter((ring) => signedArea(ring) > 0)
    .map((ring) => polygonWindow([ring]))
    .sort((a, b) => b.size - a.size);
  const polygons = shells.map((shell) => [...shell.rings]);
  for (const hole of rings.filter((ring) => signedArea(ring) < 0)) {
    // A hole's vertex may touch another ring, but the middle of its edge cannot.
    const [x, y] = [(hole[0] + hole[2]) / 2, (hole[1] + hole[3]) / 2];
    const owner = shells.findLastIndex(
      (shell) =>
        x >= shell.min[0] &&
        x <= shell.max[0] &&
        y >= shell.min[1] &&
        y <= shell.max[1] &&
        containment(shell)(x, y),
    );
    polygons[owner]?.push(hole);
  }
  const longestStep = geographic ? 180 : Infinity;
  return {
    type: 'MultiPolygon',
    coordinates: polygons.map((each) => each.map((ring) => closedRing(ring, longestStep))),
  };
}

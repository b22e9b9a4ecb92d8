import { containment } from '../../geometry/window/contains.js';
import { polygonWindow, signedArea } from '../../geometry/window/window.js';
import { cached } from '../../support/cache.js';
import { counted, tooLarge } from '../../support/errors.js';

export type Ring = [number, number][];

/** Every ring is tried against every larger one. */
const mostRings = 10_000;

const isClosed = (ring: Ring): boolean => ring[0].every((value, a) => value === ring.at(-1)![a]);

/** Several rings where each returns to its first vertex, else one. */
function splitAtClosures(vertices: Ring): Ring[] {
  const rings: Ring[] = [];
  let ring: Ring = [];
  for (const vertex of vertices) {
    const previous = ring.at(-1) ?? rings.at(-1)?.at(-1);
    if (previous?.[0] === vertex[0] && previous[1] === vertex[1]) continue;
    if (ring.push(vertex) < 4 || !isClosed(ring)) continue;
    rings.push(ring);
    ring = [];
  }
  return ring.length === 0 ? rings : [isClosed(vertices) ? vertices : [...vertices, vertices[0]]];
}

/** Polygons from a list of vertices. A ring directly within an outer ring is a hole in it. */
export function polygonsOfVertices(x: Float64Array, y: Float64Array, labels?: readonly string[]): Ring[][] {
  const groups = new Map<string | undefined, Ring>();
  x.forEach((_, i) => cached(groups, labels?.[i], (): Ring => []).push([x[i], y[i]]));
  const rings = [...groups.values()].flatMap(splitAtClosures);
  if (rings.length > mostRings) {
    const message = `${counted(rings.length, 'ring')} is over the limit of ${counted(mostRings, 'ring')} for CSV.`;
    throw tooLarge(`${message} Give the window as GeoJSON.`);
  }

  const nodes = rings
    .map((ring) => {
      const open = ring.slice(1);
      const flat = Float64Array.from(open.flat());
      const window = polygonWindow([signedArea(flat) < 0 ? Float64Array.from(open.reverse().flat()) : flat]);
      return { ring, window, polygon: [ring], isHole: false };
    })
    .sort((a, b) => b.window.size - a.window.size);
  for (const node of nodes) {
    const { min, max, size } = node.window;
    const parent = nodes.findLast(({ window }) => {
      const mayHold =
        window.size > size && min.every((low, a) => window.min[a] <= low && window.max[a] >= max[a]);
      return mayHold && node.ring.every((vertex) => containment(window)(...vertex));
    });
    node.isHole = parent !== undefined && !parent.isHole;
    if (node.isHole) parent!.polygon.push(node.ring);
  }
  return nodes.filter(({ isHole }) => !isHole).map(({ polygon }) => polygon);
}

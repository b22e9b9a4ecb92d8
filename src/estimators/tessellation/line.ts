import type { Job } from '../../engine/job.js';
import type { Window } from '../../geometry/window/window.js';
import { indexBelow } from '../../support/arrays.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { type Sites, tooFewPlaces } from './sites.js';
import type { Interpolation, Tile, TiledEstimate } from './tiles.js';

/** The sites' different places in ascending order, in the pattern's units, and the mass at each. */
async function placesOf(job: Job, sites: Sites): Promise<{ places: Float64Array; masses: Float64Array }> {
  const places = new Float64Array(sites.count);
  const masses = new Float64Array(sites.count);
  let count = 0;
  // Spatial order leaves only short runs unsorted, so an insertion sort takes linear time.
  await eachPaced(sites.count, chunkSizes.medium, job.pass(), (site) => {
    const place = sites.x[site] / sites.scale;
    let slot = count;
    while (slot > 0 && places[slot - 1] >= place) slot--;
    if (slot === count || places[slot] > place) {
      for (let moved = count++; moved > slot; moved--) {
        places[moved] = places[moved - 1];
        masses[moved] = masses[moved - 1];
      }
      places[slot] = place;
      masses[slot] = 0;
    }
    masses[slot] += sites.masses[site];
  });
  return { places: places.subarray(0, count), masses };
}

function intervalTile(x: number, from: number, to: number, valueAt: (offset: number) => number): Tile {
  return { x, y: 0, ring: [from, 0, to, 0, to, 1, from, 1], valueAt };
}

/** The Delaunay estimator on the line: at a site, λ̂ = 2 · mass / the length of the intervals beside it. */
export async function delaunayLine(
  job: Job,
  sites: Sites,
  interpolation: Interpolation,
): Promise<TiledEstimate> {
  const { places, masses } = await placesOf(job, sites);
  const last = places.length - 1;
  if (last < 1) throw tooFewPlaces('The Delaunay estimator', 2, places.length);
  const atSite = (i: number): number =>
    (2 * masses[i]) / (places[Math.min(i + 1, last)] - places[Math.max(i - 1, 0)]);
  const after = (i: number, offset: number): number => {
    const share = interpolation === 'linear' ? offset / (places[i + 1] - places[i]) : 0.5;
    return (1 - share) * atSite(i) + share * atSite(i + 1);
  };
  return {
    valueAt(x) {
      const at = sites.scaled(x) / sites.scale;
      const i = indexBelow(places, at);
      return places[i] === at ? atSite(i) : i < 0 || i === last ? 0 : after(i, at - places[i]);
    },
    tileCount: last,
    tileAt: (i) => intervalTile(places[i], 0, places[i + 1] - places[i], (offset) => after(i, offset)),
  };
}

/** The Voronoi estimator on the line: a site's cell runs halfway to its neighbours, or to the window's end. */
export async function voronoiLine(job: Job, sites: Sites, { min, max }: Window): Promise<TiledEstimate> {
  const { places, masses } = await placesOf(job, sites);
  const last = places.length - 1;
  const left = (i: number): number => (i > 0 ? (places[i] - places[i - 1]) / 2 : places[i] - min[0]);
  const right = (i: number): number => (i < last ? left(i + 1) : max[0] - places[i]);
  const atSite = (i: number): number => masses[i] / (left(i) + right(i));
  return {
    valueAt(x) {
      const i = Math.max(0, indexBelow(places, x));
      return atSite(i < last && x - places[i] >= right(i) ? i + 1 : i);
    },
    tileCount: places.length,
    tileAt: (i) => intervalTile(places[i], -left(i), right(i), () => atSite(i)),
  };
}

import { enclosedRegion } from '../window/overlay.js';
import { boxWindow, openRing, polygonWindow, reversed, type Rings, ringsOf } from '../window/window.js';
import { closerMeridian, longitudeNear, wholeTurns } from './degrees.js';

function shifted(ring: Float64Array, by: number): Float64Array {
  return by === 0 ? ring : ring.map((coordinate, i) => (i & 1 ? coordinate : coordinate + by));
}

/** How the longitudes after vertex `from` must shift for its edge to go the short way round. */
function jump(ring: Float64Array, from: number): number {
  const longitude = (offset: number): number => ring[(from + offset + ring.length) % ring.length];
  const step = longitude(2) - longitude(0);
  if (Math.abs(step) <= 180) return 0;
  // From −180° to 180° is a whole parallel where the ring then runs along the antimeridian, as a box does.
  const isParallel =
    Math.abs(step) === 360 && (longitude(-2) === longitude(0) || longitude(4) === longitude(2));
  return isParallel ? 0 : -360 * Math.round(step / 360);
}

/** Makes a ring's longitudes continuous. One that goes round a pole is closed through that pole. */
export function unwrapRing(ring: Float64Array): Float64Array {
  let [turn, jumps, latitudes] = [0, 0, 0];
  for (let i = 0; i < ring.length; i += 2) {
    const shift = jump(ring, i);
    turn += shift;
    if (shift !== 0) jumps++;
    latitudes += ring[i + 1];
  }
  if (jumps === 0) return ring;
  const pole = latitudes < 0 ? -90 : 90;
  // From the vertex nearest the pole, the way there crosses no edge.
  let start = 0;
  for (let i = 0; i < ring.length; i += 2) if (ring[i + 1] * pole > ring[start + 1] * pole) start = i;
  const unwrapped: number[] = [];
  for (let done = 0, shift = 0; done <= ring.length; done += 2) {
    const i = (start + done) % ring.length;
    unwrapped.push(ring[i] + shift, ring[i + 1]);
    shift += jump(ring, i);
  }
  if (turn !== 0) unwrapped.push(ring[start] + turn, pole, ring[start], pole);
  const result = openRing(unwrapped);
  return shifted(result, -360 * Math.floor((polygonWindow([result]).min[0] + 180) / 360));
}

/** The copies of a ring, a whole turn apart, that reach between two longitudes. */
export function copiesBetween(ring: Float64Array, west: number, east: number): Float64Array[] {
  const { min, max } = polygonWindow([ring]);
  return wholeTurns.filter((by) => min[0] + by < east && max[0] + by > west).map((by) => shifted(ring, by));
}

/** Puts parts that lie on both sides of the antimeridian next to each other, within one turn of the globe. */
export function gatherParts(parts: readonly Rings[]): readonly Rings[] {
  const bounds = parts.map(polygonWindow);
  const middles = bounds.map(({ min, max }) => (min[0] + max[0]) / 2);
  // Each part's ends are drawn in a little, so that one on the antimeridian stays on its own side.
  const longitudes = bounds.flatMap(({ min, max }, i) => [min[0] + 1e-9, middles[i], max[0] - 1e-9]);
  const centre = closerMeridian(Float64Array.from(longitudes));
  const gathered = parts.map((rings, i) => {
    const turns = Math.round((longitudeNear(centre ?? middles[i], middles[i]) - middles[i]) / 360);
    return rings.map((ring) => shifted(ring, 360 * turns));
  });
  const { min, max } = polygonWindow(gathered.flat());
  if (!(max[0] - min[0] >= 360) || (min[0] === 0 && max[0] === 360)) {
    return gathered.map((rings) => rings.map((ring) => shifted(ring, max[0] > 360 ? -360 : 0)));
  }

  const world = enclosedRegion(gathered.flat().flatMap((ring) => copiesBetween(ring, -180, 180)));
  const beyond = [-1080, 180].map((west) => reversed(ringsOf(boxWindow([west, -91], [west + 900, 91]))[0]));
  return [enclosedRegion([...world, ...beyond])];
}

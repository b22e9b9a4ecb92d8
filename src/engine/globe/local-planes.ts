import { parallelScale, radians } from '../../geometry/geographic/degrees.js';
import { authalicRadius, earthCentred, type Unit } from '../../geometry/geographic/ellipsoid.js';
import { degreesOf } from '../../geometry/globe.js';
import type { Extent } from '../../geometry/extent.js';
import { type Points, pointsOf } from '../../geometry/points.js';
import { cachedAsync, cacheSlot } from '../../support/cache.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import { paced } from '../../support/steps.js';

// The globe is cut into zones of 15°, a cap at each pole, and each zone into nearly square parts. No place is over
// 11° from the centre of its part, where an equal-area plane is true to 0.46% in every direction.

const side = 15;
const zoneCount = 180 / side + 1;
const partsInZone = Array.from({ length: zoneCount }, (_, zone) =>
  zone % (zoneCount - 1) === 0 ? 1 : Math.ceil((360 / side) * parallelScale(zone * side - 90)),
);
const firstInZone = partsInZone.map((_, zone) => partsInZone.slice(0, zone).reduce((a, b) => a + b, 0));
const partCount = firstInZone.at(-1)! + 1;

/** Lambert's azimuthal plane about the centre of one part of the globe. */
export class LocalPlane {
  readonly extent: Extent;
  private readonly centre: number[];
  /** Unit vectors to the east, to the north and upwards. */
  private readonly frame: Float64Array;
  private readonly diameter: number;

  constructor(
    readonly part: number,
    readonly unit: Unit,
  ) {
    const zone = firstInZone.findLastIndex((first) => first <= part);
    const [width, latitude] = [360 / partsInZone[zone], zone * side - 90];
    const west = (part - firstInZone[zone]) * width - 180;
    this.extent = [west, Math.max(-90, latitude - side / 2), west + width, Math.min(90, latitude + side / 2)];
    this.centre = earthCentred(west + width / 2, latitude, unit);
    const [[sinEast, cosEast], [sinNorth, cosNorth]] = [west + width / 2, latitude].map((angle) => [
      Math.sin(angle * radians),
      Math.cos(angle * radians),
    ]);
    this.frame = Float64Array.of(
      ...[-sinEast, cosEast, 0],
      ...[-sinNorth * cosEast, -sinNorth * sinEast, cosNorth],
      ...[cosNorth * cosEast, cosNorth * sinEast, sinNorth],
    );
    this.diameter = 2 * authalicRadius(unit);
  }

  /** Writes the planar position of an earth-centred one. */
  project(x: number, y: number, z: number, across: Float64Array, up: Float64Array, at: number): void {
    const { frame, centre } = this;
    const dx = x - centre[0];
    const dy = y - centre[1];
    const dz = z - centre[2];
    const stretch = 1 / Math.sqrt(1 + (frame[6] * dx + frame[7] * dy + frame[8] * dz) / this.diameter);
    across[at] = stretch * (frame[0] * dx + frame[1] * dy);
    up[at] = stretch * (frame[3] * dx + frame[4] * dy + frame[5] * dz);
  }

  forward(longitude: number, latitude: number): [number, number] {
    const [x, y, z] = earthCentred(longitude, latitude, this.unit);
    this.project(x, y, z, oneAcross, oneUp, 0);
    return [oneAcross[0], oneUp[0]];
  }
}

const [oneAcross, oneUp] = [new Float64Array(1), new Float64Array(1)];

/** The places in one part of the globe. */
export interface LocalPlaces {
  readonly plane: LocalPlane;
  /** Ascending. */
  readonly indices: Uint32Array;
  /** In the plane. */
  readonly points: Points;
}

function partAt(longitude: number, latitude: number): number {
  const zone = Math.min(zoneCount - 1, Math.max(0, Math.round((latitude + 90) / side)));
  const turns = (longitude + 180) / 360;
  return (
    firstInZone[zone] + (Math.floor((turns - Math.floor(turns)) * partsInZone[zone]) % partsInZone[zone])
  );
}

async function divide(places: Points, unit: Unit, pace: Pace): Promise<LocalPlaces[]> {
  const [longitudes, latitudes] = await paced(degreesOf(places), pace);
  const [parts, counts] = [new Uint8Array(places.count), new Uint32Array(partCount)];
  await inChunks(places.count, chunkSizes.light, pace, (from, to) => {
    for (let i = from; i < to; i++) counts[(parts[i] = partAt(longitudes[i], latitudes[i]))]++;
  });
  const found = Array.from(counts, (count, part) =>
    count === 0
      ? undefined
      : {
          plane: new LocalPlane(part, unit),
          indices: new Uint32Array(count),
          axes: [new Float64Array(count), new Float64Array(count)],
        },
  );
  const [x, y, z] = places.axes;
  counts.fill(0);
  await inChunks(places.count, chunkSizes.light, pace, (from, to) => {
    for (let i = from; i < to; i++) {
      const { plane, indices, axes } = found[parts[i]]!;
      const at = counts[parts[i]]++;
      indices[at] = i;
      plane.project(x[i], y[i], z[i], axes[0], axes[1], at);
    }
  });
  return found.flatMap((each) => (each ? { ...each, points: pointsOf(each.axes) } : []));
}

const divisions = cacheSlot<Points, LocalPlaces[]>();

/** Earth-centred places, part by part. Parts that hold none are left out. */
export function inLocalPlanes(places: Points, unit: Unit, pace: Pace): Promise<LocalPlaces[]> {
  return cachedAsync(divisions, places, () => divide(places, unit, pace));
}

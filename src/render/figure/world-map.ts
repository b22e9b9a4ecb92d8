import { geoAzimuthalEqualArea, geoEqualEarth, type GeoProjection } from 'd3-geo';
import type { Position } from 'geojson';
import { longitudeNear } from '../../geometry/geographic/degrees.js';
import { ringBounds } from '../../geometry/window/clip-ring.js';
import { xToColumn, yToRow } from '../../raster/cells.js';
import type { Raster } from '../../raster/raster.js';
import type { Box, Point } from './mask.js';
import type { Placement } from './shapes.js';

/** In degrees: edges are straight in longitude and latitude, and are drawn in steps no longer than this. */
const longestStep = 1;
/** Enough for any edge between two places. A longer one is not in degrees. */
const mostSteps = 720;
/** In degrees: a pixel on the map's rim may have its centre this far beyond. */
const rimAllowance = 1;

function inShortSteps(line: readonly Position[]): Position[] {
  return line.flatMap(([x, y], i) => {
    const [lastX, lastY] = line[Math.max(0, i - 1)];
    const count = Math.min(mostSteps, Math.ceil(Math.hypot(x - lastX, y - lastY) / longestStep) || 1);
    return Array.from({ length: count }, (_, k) => {
      const left = 1 - (k + 1) / count;
      return [x + left * (lastX - x), y + left * (lastY - y)];
    });
  });
}

/**
 * A raster in degrees that goes over half way round the globe, under a projection that keeps areas: Equal Earth
 * (Šavrič, Patterson and Jenny 2019), or within one hemisphere Lambert's about its pole.
 */
export class WorldMap {
  readonly isPolar: boolean;
  /** The raster's edge. */
  readonly rim: Position[];
  /** Width over height. */
  readonly aspect: number;
  private readonly middle: number;
  private readonly projection: GeoProjection;
  /** Of the rim, under that projection. */
  private readonly bounds: number[];

  /** Undefined for any other raster. */
  static of(raster: Raster): WorldMap | undefined {
    const span = raster.extent[2] - raster.extent[0];
    return raster.projection === 'lonlat' && span > 180 && span <= 360 + 1e-9
      ? new WorldMap(raster)
      : undefined;
  }

  private constructor(readonly raster: Raster) {
    const [west, south, east, north] = raster.extent;
    this.isPolar = south >= 0 || north <= 0;
    this.middle = (west + east) / 2;
    this.projection = this.isPolar
      ? geoAzimuthalEqualArea().rotate([0, -90 * Math.sign(south + north)])
      : geoEqualEarth();
    this.rim = [
      [west, south],
      [east, south],
      [east, north],
      [west, north],
      [west, south],
    ];
    this.bounds = ringBounds(inShortSteps(this.rim).flatMap((position) => this.forward(position)));
    this.aspect = (this.bounds[2] - this.bounds[0]) / (this.bounds[3] - this.bounds[1]);
  }

  placement(box: Box): Placement {
    const { raster, bounds, middle, projection, isPolar } = this;
    const [across, down] = [box.width / (bounds[2] - bounds[0]), box.height / (bounds[3] - bounds[1])];
    const [toColumn, toRow] = [xToColumn(raster), yToRow(raster)];
    const [west, south, east, north] = raster.extent;
    const project = (position: Position): Point => {
      const [x, y] = this.forward(position);
      return [box.left + (x - bounds[0]) * across, box.top + (y - bounds[1]) * down];
    };
    const isAtPole = ([, y]: Position): boolean => Math.abs(y) === 90;
    const isOnCut = ([x]: Position): boolean => Math.abs(Math.abs(x - middle) - 180) < 1e-9;
    return {
      project,
      line: (positions) => inShortSteps(positions).map(project),
      // Round a pole, the two ends of a whole turn meet.
      isSeam: (from, to) => isPolar && [isAtPole, isOnCut].some((test) => test(from) && test(to)),
      cellAt(x, y) {
        const planar: [number, number] = [bounds[0] + x / across, bounds[1] + y / down];
        const [offset, latitude] = projection.invert!(planar)!;
        // Beyond the map's own edge, longitudes come round again.
        const isBeyond = !isPolar && offset * (planar[0] - projection.translate()[0]) < 0;
        const longitude = middle + (isBeyond ? offset - 360 * Math.sign(offset) : offset);
        const beyond = Math.max(west - longitude, longitude - east, south - latitude, latitude - north);
        if (!(beyond < rimAllowance)) return [NaN, NaN];
        const within = (place: number, count: number): number => Math.min(Math.max(place, 0), count - 1e-9);
        return [
          within(toColumn(Math.min(Math.max(longitude, west), east)), raster.width),
          within(toRow(latitude), raster.height),
        ];
      },
    };
  }

  private forward([longitude, latitude]: Position): [number, number] {
    const offset = longitudeNear(this.middle, longitude) - this.middle;
    return this.projection([Math.min(Math.max(offset, -180), 180), latitude])!;
  }
}

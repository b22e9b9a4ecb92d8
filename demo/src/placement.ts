import type { Position } from 'geojson';
import type { Extent, GridOptions } from 'lambdahat';
import type { ViewGrid } from 'lambdahat/layers';
import * as L from 'leaflet';
import type { Dataset } from './protocol.js';

const { SphericalMercator: mercator } = L.Projection;

/** The longer side of a planar window, in Web Mercator metres: so near the equator that areas stay true to 1e-4. */
const planarSide = 100_000;

/** Where a pattern lies on a web map. A planar one is laid flat on the map's own plane, round its origin. */
export class Placement {
  readonly bounds: L.LatLngBounds;
  readonly isPlanar: boolean;
  private readonly extent: Extent;
  private readonly centre: Position;
  private readonly metresPerUnit: number;

  constructor({ coordinates, extent }: Dataset) {
    const [west, south, east, north] = (this.extent = extent);
    this.isPlanar = coordinates === 'planar';
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.metresPerUnit = planarSide / Math.max(east - west, north - south);
    this.bounds = L.latLngBounds(this.toMap([west, south]), this.toMap([east, north]));
  }

  toMap([x, y]: Position): L.LatLng {
    const { centre, metresPerUnit } = this;
    if (this.isPlanar)
      return mercator.unproject(L.point(x - centre[0], y - centre[1]).multiplyBy(metresPerUnit));
    // A window across the antimeridian runs on past 180°.
    return L.latLng(y, x < this.extent[0] - 1e-6 ? x + 360 : x);
  }

  fromMap(place: L.LatLng): Position {
    if (!this.isPlanar) return [place.lng, place.lat];
    const { x, y } = mercator.project(place).divideBy(this.metresPerUnit);
    return [this.centre[0] + x, this.centre[1] + y];
  }

  /** The layer's cells in the pattern's coordinates. */
  gridOf(grid: ViewGrid): GridOptions {
    if (!this.isPlanar) return grid;
    const [west, south, east, north] = grid.extent;
    const corners = [L.latLng(south, west), L.latLng(north, east)];
    return {
      width: grid.width,
      height: grid.height,
      extent: corners.flatMap((corner) => this.fromMap(corner)),
    };
  }

  /** The part of the window's box that lies within bounds on the map, if any. */
  partWithin(bounds: L.LatLngBounds): Extent | undefined {
    const [low, high] = [this.fromMap(bounds.getSouthWest()), this.fromMap(bounds.getNorthEast())];
    const [west, south] = low.map((edge, axis) => Math.max(edge, this.extent[axis]));
    const [east, north] = high.map((edge, axis) => Math.min(edge, this.extent[axis + 2]));
    return west < east && south < north ? [west, south, east, north] : undefined;
  }
}

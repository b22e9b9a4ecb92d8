import { longitudeNear, radians } from '../../geometry/geographic/degrees.js';
import { degreeLength, type Projection } from '../../geometry/geographic/projection.js';

/** Longitude or latitude as a quadratic function of the offset from a place in the plane. */
export class Quadratic {
  private x = NaN;
  private y = NaN;
  private xx = NaN;
  private xy = NaN;
  private yy = NaN;
  /** At the latest offset: the unit vector along which it grows, and its growth for a unit of length. */
  towardsX = NaN;
  towardsY = NaN;
  slope = NaN;

  /** From the values at the offsets of `stencil`, times `step`. */
  fit([middle, east, west, north, south, northEast, southWest]: readonly number[], step: number): void {
    this.x = (east - west) / (2 * step);
    this.y = (north - south) / (2 * step);
    this.xx = (east + west - 2 * middle) / step ** 2;
    this.yy = (north + south - 2 * middle) / step ** 2;
    this.xy = ((northEast + southWest - 2 * middle) / step ** 2 - this.xx - this.yy) / 2;
  }

  moveBy(dx: number, dy: number): void {
    const x = this.x + this.xx * dx + this.xy * dy;
    const y = this.y + this.xy * dx + this.yy * dy;
    this.slope = Math.sqrt(x * x + y * y);
    this.towardsX = x / this.slope;
    this.towardsY = y / this.slope;
  }

  /** The second derivative along the directions in which two coordinates grow, relative to the slope. */
  bend(a: Quadratic, b: Quadratic): number {
    const mixed = a.towardsX * b.towardsY + a.towardsY * b.towardsX;
    return (
      (this.xx * a.towardsX * b.towardsX + this.xy * mixed + this.yy * a.towardsY * b.towardsY) / this.slope
    );
  }

  get laplacian(): number {
    return this.xx + this.yy;
  }

  /** One over the length in which the gradient changes by its own size. */
  get curvature(): number {
    return Math.max(Math.abs(this.xx), Math.abs(this.xy), Math.abs(this.yy)) / Math.hypot(this.x, this.y);
  }
}

const stencil = [0, 0, 1, 0, -1, 0, 0, 1, 0, -1, 1, 1, -1, -1];
/** In the Earth's radii. Differences over this step lose little to rounding, and little to the next derivative. */
const differenceStep = 2e-5;

/** Longitude and latitude near one place in the plane, which spares its neighbours the way back to degrees. */
export class Chart {
  x = NaN;
  y = NaN;
  readonly longitude = new Quadratic();
  readonly latitude = new Quadratic();
  curvature = NaN;

  constructor(private readonly projection: Projection) {}

  moveTo(x: number, y: number): void {
    const earthRadius = degreeLength(this.projection.unit) / radians;
    const step = differenceStep * earthRadius;
    const [longitudes, latitudes]: number[][] = [[], []];
    for (let k = 0; k < stencil.length; k += 2) {
      const [longitude, latitude] = this.projection.inverse(x + step * stencil[k], y + step * stencil[k + 1]);
      longitudes.push(longitudeNear(longitudes[0] ?? longitude, longitude));
      latitudes.push(latitude);
    }
    this.longitude.fit(longitudes, step);
    this.latitude.fit(latitudes, step);
    this.curvature = Math.max(1 / earthRadius, this.longitude.curvature, this.latitude.curvature);
    this.x = x;
    this.y = y;
  }
}

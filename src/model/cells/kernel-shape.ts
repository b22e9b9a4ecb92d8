// A round Gaussian, seen in the caller's coordinates. In longitude and latitude it is nearly a product of two normal
// distributions, with a small correlation and small third cumulants. All that cell means know of the globe is here.
import { e2 } from '../../geometry/geographic/authalic.js';
import { radians } from '../../geometry/geographic/degrees.js';
import { meridianRadius, parallelRadius } from '../../geometry/geographic/ellipsoid.js';
import { degreeLength, type Projection } from '../../geometry/geographic/projection.js';
import type { StudyArea } from '../../geometry/study-area.js';
import { cached, cacheSlot } from '../../support/cache.js';
import type { Accuracy } from './accuracy.js';
import { Chart } from './chart.js';

/** The shape of a kernel of deviation σ about the latest place. By itself, it is that of a planar pattern. */
export class KernelShape {
  /** As in `BoundaryTree`. */
  static readonly specimen = /* @__PURE__ */ new KernelShape();

  /** The deviations along x and y, over σ. */
  across = 1;
  up = 1;
  /** From the place to the mean, over σ². */
  driftX = 0;
  driftY = 0;
  correlation = 0;
  /** κ₀₃ / 6, κ₁₂ / 2, κ₂₁ / 2 and κ₃₀ / 6, over σ. */
  readonly skews = new Float64Array(4);
  /** One over the length in which the shape changes by its own size. */
  curvature = 0;
  /** Whether the shape depends on y alone, and its axes are upright. */
  readonly isUpright: boolean = true;

  moveTo?(x: number, y: number): void;
}

/** Round on the ellipsoid. */
class GroundShape extends KernelShape {
  /** Moved once, so that its fields hold fractions as the others' do. */
  static override readonly specimen = /* @__PURE__ */ ((): KernelShape => {
    const shape = new GroundShape({ unit: 'km' }, 0.5);
    shape.moveTo(0, 0.5);
    return shape;
  })();

  /** The shape is worked out at one latitude, and follows its slope for `span` degrees to either side. */
  private latitude = NaN;
  private span = 0;
  private acrossThere = NaN;
  private tangent = NaN;

  constructor(
    private readonly projection: Pick<Projection, 'unit'>,
    private readonly precision: number,
  ) {
    super();
  }

  override moveTo(_: number, latitude: number): void {
    if (!(Math.abs(latitude - this.latitude) <= this.span)) {
      const { unit } = this.projection;
      const [sine, cosine] = [Math.sin(latitude * radians), Math.cos(latitude * radians)];
      this.curvature = 1 / parallelRadius(latitude, unit);
      this.acrossThere = this.curvature / radians;
      this.up = 1 / (radians * meridianRadius(latitude, unit));
      this.tangent = sine / cosine;
      this.skews[2] = (sine * this.curvature) / 2;
      this.driftY = -this.up * this.skews[2];
      this.span = (cosine * Math.min(Math.sqrt(this.precision), this.precision / e2)) / radians;
      this.latitude = latitude;
    }
    this.across = this.acrossThere * (1 + this.tangent * radians * (latitude - this.latitude));
  }
}

/** Round in the pattern's equal-area plane. */
class PlaneShape extends KernelShape {
  override readonly isUpright = false;
  private readonly chart: Chart;

  constructor(
    private readonly projection: Projection,
    private readonly precision: number,
  ) {
    super();
    this.chart = new Chart(projection);
  }

  override moveTo(x: number, y: number): void {
    const { chart, skews } = this;
    const { longitude, latitude } = chart;
    const planar = this.projection.forward(x, y);
    // The chart's error in slope grows as the square of the distance.
    const distance = Math.abs(planar[0] - chart.x) + Math.abs(planar[1] - chart.y);
    if (!((distance * chart.curvature) ** 2 <= this.precision)) chart.moveTo(planar[0], planar[1]);
    longitude.moveBy(planar[0] - chart.x, planar[1] - chart.y);
    latitude.moveBy(planar[0] - chart.x, planar[1] - chart.y);
    this.across = longitude.slope;
    this.up = latitude.slope;
    this.driftX = longitude.laplacian / 2;
    this.driftY = latitude.laplacian / 2;
    this.correlation = longitude.towardsX * latitude.towardsX + longitude.towardsY * latitude.towardsY;
    skews[0] = latitude.bend(latitude, latitude) / 2;
    skews[1] = latitude.bend(longitude, latitude) + longitude.bend(latitude, latitude) / 2;
    skews[2] = longitude.bend(longitude, latitude) + latitude.bend(longitude, longitude) / 2;
    skews[3] = longitude.bend(longitude, longitude) / 2;
    this.curvature = chart.curvature;
  }
}

const departures = cacheSlot<Projection, number>();
/** The window is measured at this many places along each side. */
const probes = 5;

/** The largest share by which a short distance in the plane differs from that on the ground. */
function departureOf(projection: Projection, [west, south, east, north]: readonly number[]): number {
  const [plane, ground] = [new PlaneShape(projection, 0), new GroundShape(projection, 0)];
  let most = 0;
  for (let k = 0; k < probes * probes; k++) {
    const x = west + ((k % probes) * (east - west)) / (probes - 1);
    const y = south + (Math.floor(k / probes) * (north - south)) / (probes - 1);
    // Longitude has no slope at a pole.
    if (Math.abs(y) > 89.9) return Infinity;
    for (const shape of [plane, ground]) shape.moveTo(x, y);
    const stretch = Math.max(Math.abs(plane.across / ground.across - 1), Math.abs(plane.up / ground.up - 1));
    most = Math.max(most, Math.hypot(stretch, plane.correlation / 2));
  }
  return most;
}

/** The simplest shape that will do for kernels up to a deviation. In a small window the plane is as good as the ground. */
export function shapeFor(
  area: StudyArea,
  deviation: number,
  { tail, shape, precision }: Accuracy,
): KernelShape {
  const { projection, extent } = area;
  if (!projection) return new KernelShape();
  if (area.globe) return new GroundShape(projection, precision);
  const departure = cached(departures, projection, () => departureOf(projection, extent));
  // The ground's shape leaves out how the meridian's curvature changes across a kernel.
  const flattening = (e2 * tail * deviation * radians) / degreeLength(projection.unit);
  const Shape = tail * tail * (departure + flattening) <= shape ? GroundShape : PlaneShape;
  return new Shape(projection, precision);
}

/** The size of the third cumulants' term in a kernel's density, against that density, out to `tail` deviations. */
export function skewSize({ skews }: KernelShape, deviation: number, tail: number): number {
  // On a circle, a²b is at most 0.385 times the cube of the radius.
  const pure = Math.max(Math.abs(skews[0]), Math.abs(skews[3]));
  return deviation * tail * tail * tail * (pure + 0.385 * (Math.abs(skews[1]) + Math.abs(skews[2])));
}

/** Whether the terms beyond those are small enough. The factors bound the errors found against the polygon formula. */
export function isStraightEnough(
  shape: KernelShape,
  deviation: number,
  { bend: { tail, tolerance } }: Accuracy,
): boolean {
  const skew = skewSize(shape, deviation, tail);
  const bend = deviation * shape.curvature * tail * tail;
  return (skew * skew) / 3 + (bend * bend) / 12 <= tolerance;
}

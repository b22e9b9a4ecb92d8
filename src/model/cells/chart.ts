import { longitudeNear, radians } from '../../geometry/geographic/degrees.js';
import { degreeLength, type Projection } from '../../geometry/geographic/projection.js';
import { type RasterLayout, yToRow } from '../../raster/cells.js';

/** A column or a row as a quadratic function of the offset from a place in the plane. */
export class Quadratic {
  value = NaN;
  x = NaN;
  y = NaN;
  xx = NaN;
  xy = NaN;
  yy = NaN;

  /** From the values at the offsets of `stencil`, times `step`. */
  fit([middle, east, west, north, south, northEast, southWest]: readonly number[], step: number): void {
    this.value = middle;
    this.x = (east - west) / (2 * step);
    this.y = (north - south) / (2 * step);
    this.xx = (east + west - 2 * middle) / step ** 2;
    this.yy = (north + south - 2 * middle) / step ** 2;
    this.xy = ((northEast + southWest - 2 * middle) / step ** 2 - this.xx - this.yy) / 2;
  }

  /** The second derivative along two directions. */
  second(ax: number, ay: number, bx: number, by: number): number {
    return this.xx * ax * bx + this.xy * (ax * by + ay * bx) + this.yy * ay * by;
  }

  /** One over the length in which the gradient changes by its own size. */
  get curvature(): number {
    return Math.max(Math.abs(this.xx), Math.abs(this.xy), Math.abs(this.yy)) / Math.hypot(this.x, this.y);
  }
}

const stencil = [0, 0, 1, 0, -1, 0, 0, 1, 0, -1, 1, 1, -1, -1];
/** In the Earth's radii. Differences over this step lose little to rounding, and little to the next derivative. */
const differenceStep = 2e-5;

/** A raster's columns and rows near one place in the plane, which spares its neighbours the way back to degrees. */
export class Chart {
  x = NaN;
  y = NaN;
  /** Counted as if the raster named the window's longitudes as the window does. */
  readonly column = new Quadratic();
  readonly row = new Quadratic();
  curvature = NaN;
  readonly columnsPerDegree: number;
  private readonly earthRadius: number;
  private readonly rowOf: (latitude: number) => number;

  constructor(
    private readonly projection: Projection,
    private readonly layout: RasterLayout,
  ) {
    this.columnsPerDegree = layout.width / (layout.extent[2] - layout.extent[0]);
    this.earthRadius = degreeLength(projection.unit) / radians;
    this.rowOf = yToRow(layout);
  }

  moveTo(x: number, y: number): void {
    const step = differenceStep * this.earthRadius;
    const [columns, rows]: number[][] = [[], []];
    let middle;
    for (let k = 0; k < stencil.length; k += 2) {
      const [longitude, latitude] = this.projection.inverse(x + step * stencil[k], y + step * stencil[k + 1]);
      middle ??= longitude;
      columns.push((longitudeNear(middle, longitude) - this.layout.extent[0]) * this.columnsPerDegree);
      rows.push(this.rowOf(latitude));
    }
    this.column.fit(columns, step);
    this.row.fit(rows, step);
    this.curvature = Math.max(1 / this.earthRadius, this.column.curvature, this.row.curvature);
    this.x = x;
    this.y = y;
  }
}

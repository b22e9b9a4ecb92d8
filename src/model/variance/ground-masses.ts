// Near a pole, or where it is wide, a round kernel is no product of a normal law in longitude and one in latitude.
import { radians } from '../../geometry/geographic/degrees.js';
import {
  authalicRadius,
  parallelHeight,
  parallelRadius,
  squareDegree,
  type Unit,
} from '../../geometry/geographic/ellipsoid.js';
import { degreeLength } from '../../geometry/geographic/projection.js';
import { gaussLegendre } from '../../support/quadrature.js';

/** In standard deviations: a kernel has 2e-4 of its mass beyond this on one side. */
export const reach = 3.5;
/** The product errs by about σ tan(latitude) / the Earth's radius, as a share of the peak. */
const mostBend = 0.004;
/** In standard deviations: the longest stretch that two Gauss nodes take. */
const longestPanel = 1.1;
/** The same in degrees of longitude, for a kernel over a pole. */
const widestPanel = 45;

export const isBent = (latitude: number, deviation: number, unit: Unit): boolean =>
  deviation * Math.abs(Math.tan(latitude * radians)) > mostBend * authalicRadius(unit);

/** Visits Gauss nodes in each of the cells between `lines`, from `low` to `high`. */
function forEachNode(
  lines: readonly number[],
  [low, high]: readonly number[],
  panel: number,
  visit: (cell: number, position: number, weight: number) => void,
): void {
  const { nodes, weights } = gaussLegendre(2);
  for (let cell = 0; cell + 1 < lines.length; cell++) {
    const from = Math.max(low, lines[cell]);
    const length = Math.min(high, lines[cell + 1]) - from;
    const panels = Math.ceil(length / panel);
    for (let k = 0; k < 2 * panels; k++)
      visit(cell, from + (length * ((k >> 1) + nodes[k & 1])) / panels, (length * weights[k & 1]) / panels);
  }
}

export interface GroundKernel extends Record<'longitude' | 'latitude' | 'deviation' | 'mass', number> {
  readonly unit: Unit;
}

/** In degrees: how far a kernel reaches east and west. Over a pole, that is all the way round. */
export function reachInLongitude({
  latitude,
  deviation,
  unit,
}: Omit<GroundKernel, 'longitude' | 'mass'>): number {
  const angle = Math.min(Math.PI / 2, (reach * deviation) / authalicRadius(unit));
  const sine = Math.sin(angle) / Math.cos(latitude * radians);
  return sine < 1 ? Math.asin(sine) / radians : 180;
}

/** Adds a Gaussian's masses in the cells between some meridians and parallels, row by row. */
export function addGroundMasses(
  kernel: GroundKernel,
  meridians: readonly number[],
  parallels: readonly number[],
  into: Float64Array,
): void {
  const { longitude, latitude, deviation, mass, unit } = kernel;
  const [inDegrees, wide] = [deviation / degreeLength(unit), reachInLongitude(kernel)];
  const [columns, versines, widths]: number[][] = [[], [], []];
  const span = wide < 180 ? [longitude - wide, longitude + wide] : [-Infinity, Infinity];
  const panel = Math.min(widestPanel, (longestPanel * inDegrees) / Math.cos(latitude * radians));
  forEachNode(meridians, span, panel, (column, east, width) => {
    columns.push(column);
    versines.push(1 - Math.cos((east - longitude) * radians));
    widths.push(width);
  });

  const [radius, height] = [parallelRadius(latitude, unit), parallelHeight(latitude, unit)];
  const rate = -0.5 / deviation ** 2;
  const band = [Math.max(-90, latitude - reach * inDegrees), Math.min(90, latitude + reach * inDegrees)];
  forEachNode(parallels, band, longestPanel * inDegrees, (row, north, depth) => {
    const other = parallelRadius(north, unit);
    // The squared chord is this, and 2 · radius · other times the versine of the difference in longitude.
    const alongMeridian = (other - radius) ** 2 + (parallelHeight(north, unit) - height) ** 2;
    const inRow =
      (mass * depth * squareDegree(north, unit) * -rate * Math.exp(rate * alongMeridian)) / Math.PI;
    for (let k = 0, start = row * (meridians.length - 1); k < columns.length; k++)
      into[start + columns[k]] += inRow * widths[k] * Math.exp(2 * rate * radius * other * versines[k]);
  });
}

import { counted, describe, invalidWindow, type Warning, wordedWarning } from '../support/errors.js';
import { invalidOption, oneOf } from '../support/options.js';
import { mention, worded } from '../support/wording.js';
import { type Extent, longestSide, sidesOf } from './extent.js';
import { closerMeridian, longitudeNear } from './geographic/degrees.js';
import { projectWindow } from './geographic/project-window.js';
import type { Projection } from './geographic/projection.js';
import type { Globe } from './globe.js';
import { type Points, pointsOf } from './points.js';
import { flatAxis, readWindow, type WindowInput } from './window/read-window.js';
import { boxWindow, type Window } from './window/window.js';

/** Where a pattern was observed. */
export interface StudyArea {
  readonly dimension: number;
  /** Planar, like the points. */
  readonly window: Window;
  /** The window in the caller's x and y: degrees for 'lonlat'. On the line, y runs from 0 to 1. */
  readonly footprint: Window;
  /** The footprint's bounding box. */
  readonly extent: Extent;
  readonly projection?: Projection;
  /** Present where the points are earth-centred. `window` is then a box round them that has the window's size. */
  readonly globe?: Globe;
  readonly warnings: readonly Warning[];
}

/** Where points were observed, and in which coordinates. */
export interface AreaOptions {
  /** The region that was observed. The default is the points' bounding box, with a warning. */
  readonly window?: WindowInput;
  /** 'lonlat' for WGS 84 degrees, which is the default for GeoJSON points. Otherwise 'planar'. */
  readonly coordinates?: 'planar' | 'lonlat';
  /** For 'lonlat': the unit of lengths, and so of areas and intensities. The default is 'km'. */
  readonly unit?: 'km' | 'm';
}

export const areaOptionNames = ['window', 'coordinates', 'unit'];

export function isGeographic({ coordinates }: AreaOptions, usual = 'planar'): boolean {
  return oneOf('coordinates', coordinates ?? usual, ['planar', 'lonlat']) === 'lonlat';
}

/** Reads the window and its coordinate system, which need no points. */
export function readStudyArea(options: AreaOptions): StudyArea {
  const geographic = isGeographic(options);
  const unit = oneOf('unit', options.unit ?? 'km', ['km', 'm']);
  if (!geographic && options.unit !== undefined) {
    throw invalidOption('unit', worded`left out unless ${mention('coordinates')} is 'lonlat'`, options.unit);
  }
  const { window, warnings } = readWindow(options.window, geographic);
  const dimension = window.min.length;
  const [[left, bottom = 0], [right, top = 1]] = [window.min, window.max];
  const extent = Object.freeze([left, bottom, right, top]) as Extent;
  const footprint = dimension === 2 ? window : boxWindow([left, bottom], [right, top]);
  if (!geographic) return { dimension, window, footprint, extent, warnings };
  if (dimension !== 2)
    throw invalidOption('coordinates', `'planar' in ${counted(dimension, 'dimension')}`, 'lonlat');
  const planar = projectWindow(footprint, extent, unit);
  return { dimension, footprint, extent, ...planar, warnings: [...warnings, ...planar.warnings] };
}

/** A strip about points in a line reaches this share of their length to either side. */
const stripShare = 0.05;

/** Places along one parallel or meridian get a strip. Planar points in a line can be given as one dimension instead. */
function withBreadth(points: Points): Pick<Points, 'min' | 'max'> {
  const { min, max } = points;
  const margin = stripShare * longestSide(points);
  if (!(margin > 0) || flatAxis(boxWindow(min, max)) < 0) return points;
  const [across, up] = sidesOf(points).map((side) => (side < margin ? margin : 0));
  return {
    min: [min[0] - across, Math.max(-90, min[1] - up)],
    max: [max[0] + across, Math.min(90, max[1] + up)],
  };
}

/** The study area where no window is given: the bounding box of the points. */
export function boundingArea(axes: readonly Float64Array[], options: AreaOptions): StudyArea {
  const centre = isGeographic(options) ? closerMeridian(axes[0]) : undefined;
  const points = pointsOf(
    centre === undefined ? axes : [axes[0].map((x) => longitudeNear(centre, x)), axes[1]],
  );
  const { count } = points;
  const { min, max } = isGeographic(options) ? withBreadth(points) : points;
  const axis = flatAxis(boxWindow(min, max));
  if (axis >= 0) {
    const reason = count === 0 ? 'there are no points' : `every point has ${'xyz'[axis]} = ${min[axis]}`;
    const message = `No window was given, and the bounding box cannot stand in for it: ${reason}. Pass a window.`;
    throw invalidWindow(message);
  }
  const window = [...min, ...max];
  const area = readStudyArea({ ...options, window });
  const box = describe(window.map((side) => Number(side.toPrecision(7))));
  const advice = worded`The results depend on it: give the region that was observed as ${mention('window')}.`;
  const warning = wordedWarning(
    'no-window',
    worded`No window was given, so the points' bounding box${min === points.min ? '' : ', widened as they lie in a line,'} ${box} is used. ${advice}`,
  );
  return { ...area, warnings: [warning, ...area.warnings] };
}

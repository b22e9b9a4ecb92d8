import { coordinateMismatch, counted, describe, invalidWindow, type Warning } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { isList } from '../../support/options.js';
import { worded } from '../../support/wording.js';
import { eastOf, isDegrees, planarAdvice, swapAdvice } from '../geographic/degrees.js';
import { forEachGeometry, type GeoJsonInput } from '../geojson.js';
import { mergePolygons } from './merge-polygons.js';
import { boxWindow, openRing, polygonWindow, roundingOf, simplestWindow, type Window } from './window.js';

/** A box as all its minima then all its maxima, or GeoJSON with Polygons or MultiPolygons in it. */
export type WindowInput = ArrayLike<number> | GeoJsonInput;

const forms = '[xmin, ymin, xmax, ymax] or a GeoJSON Polygon or MultiPolygon';
/** Between this and its reciprocal, squares and cubes of lengths stay well within float64. */
const longestSide = 1e90;

function checkWindowDegrees({ min, max }: Window): void {
  if (isDegrees(min[0], min[1]) && isDegrees(max[0], max[1])) return;
  const advice = isDegrees(min[1], min[0]) && isDegrees(max[1], max[0]) ? swapAdvice : planarAdvice;
  const message = `The window spans ${describe([...min, ...max])}, which cannot be longitudes and latitudes.`;
  throw coordinateMismatch(worded`${message} ${advice}`);
}

/** The first axis along which a bounding box has no length beyond rounding, or −1. */
export function flatAxis({ min, max }: Window): number {
  return min.findIndex((low, a) => !(max[a] - low > roundingOf({ min: [low], max: [max[a]] })));
}

function checkScale({ min, max }: Window): void {
  const sides = max.map((high, a) => high - min[a]);
  const side = sides.find((each) => each > longestSide || (each > 0 && each < 1 / longestSide));
  if (!side) return;
  throw invalidWindow(`A side of the window is ${side} long, too extreme to compute with. Use another unit.`);
}

function readBox(input: ArrayLike<unknown>, geographic: boolean): Window {
  const numbers = [2, 4, 6].includes(input.length) ? Array.from(input as ArrayLike<number>) : [NaN];
  if (!numbers.every(Number.isFinite)) {
    throw invalidWindow(
      `The window must be ${forms}, but is ${describe(input)}. A box has 2, 4 or 6 finite numbers, in 1, 2 or 3 dimensions.`,
    );
  }
  const [min, max] = [numbers.slice(0, numbers.length / 2), numbers.slice(numbers.length / 2)];
  if (geographic && min.length === 2) {
    checkWindowDegrees(boxWindow(min, max));
    max[0] = Math.min(eastOf(min[0], max[0]), min[0] + 360);
    if (max[0] > 360) [min[0], max[0]] = [min[0] - 360, max[0] - 360];
  }
  const box = boxWindow(min, max);
  const axis = flatAxis(box);
  if (axis >= 0) {
    throw invalidWindow(
      `The window ${describe(numbers)} has no ${['length', 'area', 'volume'][min.length - 1]}: ${'xyz'[axis]} runs ` +
        `from ${min[axis]} to ${max[axis]}. Give all the minima first, then the maxima.`,
    );
  }
  checkScale(box);
  return box;
}

function readRing(ring: ArrayLike<unknown>, name: string): Float64Array {
  const coordinates = new Float64Array(2 * ring.length);
  for (let i = 0; i < ring.length; i++) {
    const vertex = ring[i] as ArrayLike<number> | undefined;
    if (!vertex || !Number.isFinite(vertex[0]) || !Number.isFinite(vertex[1])) {
      throw invalidWindow(
        `In the window, vertex ${i} of ${name} must be [x, y] in finite numbers, but is ${describe(vertex)}.`,
      );
    }
    coordinates[2 * i] = vertex[0];
    coordinates[2 * i + 1] = vertex[1];
  }
  return openRing(coordinates);
}

function readPolygons(input: unknown, warnings: Warning[]): Float64Array[][] {
  const polygons: ArrayLike<unknown>[][] = [];
  const others: unknown[] = [];
  let vertices = 0;
  forEachGeometry(input, ({ type, coordinates }) => {
    if (type !== 'Polygon' && type !== 'MultiPolygon') return void others.push(type);
    for (const rings of type === 'MultiPolygon' && Array.isArray(coordinates) ? coordinates : [coordinates]) {
      if (!Array.isArray(rings) || !Array.from(rings).every(isList)) {
        throw invalidWindow(
          `In the window, polygon ${polygons.length} must be an array of rings, but is ${describe(rings)}.`,
        );
      }
      for (const ring of rings) vertices += ring.length;
      polygons.push(rings);
    }
  });
  checkLimit('vertices', vertices, 'Simplify the window.');
  if (polygons.length === 0) {
    const found = others[0] ? `has the type ${describe(others[0])}` : `is ${describe(input)} with no polygon`;
    throw invalidWindow(`The window must be ${forms}, but ${found}.`);
  }
  if (others.length > 0) {
    const message = `Left ${counted(others.length, 'geometry', 'geometries')} out of the window: only polygons have area.`;
    warnings.push({ code: 'not-polygon', message });
  }
  return polygons.map((rings, p) => rings.map((ring, r) => readRing(ring, `ring ${r} of polygon ${p}`)));
}

/** The window in the caller's coordinates. In degrees, its longitudes are continuous and may pass 180. */
export function readWindow(input: unknown, geographic = false): { window: Window; warnings: Warning[] } {
  const isBox = isList(input) && typeof (input[0] as { type?: unknown } | undefined)?.type !== 'string';
  if (isBox) return { window: readBox(input, geographic), warnings: [] };
  const skipped: Warning[] = [];
  const polygons = readPolygons(input, skipped);
  const given = polygonWindow(polygons.flat());
  const [anchor] = given.rings.filter((ring) => ring.length > 0);
  if (geographic && anchor) checkWindowDegrees(given);
  checkScale(given);
  const { rings, warnings } = mergePolygons(polygons, geographic);
  const window = simplestWindow(rings);
  if (rings.length === 0 || !(window.size > 0)) {
    throw invalidWindow(
      `The window${anchor ? ` at (${anchor[0]}, ${anchor[1]})` : ''} has no area. ` +
        'A ring needs three vertices that are not on one line, and holes must leave something.',
    );
  }
  return { window, warnings: [...skipped, ...warnings] };
}

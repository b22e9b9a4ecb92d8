import type { GeoJSON, Position } from 'geojson';
import { forEachGeometry, partsOf } from '../../geometry/geojson.js';
import { signedArea } from '../../geometry/window/window.js';
import { xToColumn, yToRow } from '../../raster/cells.js';
import type { Raster } from '../../raster/raster.js';
import { invalidOption, isList } from '../../support/options.js';
import type { Box, Point } from './mask.js';

export interface PointsInput {
  readonly x: ArrayLike<number>;
  readonly y?: ArrayLike<number>;
}

const isRing = (ring: unknown): ring is Position[] =>
  Array.isArray(ring) && ring.every((point) => Number.isFinite(point?.[0]) && Number.isFinite(point[1]));

/** Some GeoJSON polygons, each as its outer ring and then its holes. `name` is the option that held them. */
export function polygonsOf(name: string, shape: GeoJSON | null): Position[][][] {
  const invalid = (): Error => invalidOption(name, 'GeoJSON polygons with finite coordinates', shape);
  if (isList(shape)) throw invalid();
  const parts: unknown[] = [];
  forEachGeometry(shape, (geometry) => parts.push(partsOf(geometry, 'Polygon')));
  const isPolygon = (rings: unknown): rings is Position[][] => Array.isArray(rings) && rings.every(isRing);
  const polygons = parts.flat();
  if (parts.every(Array.isArray) && polygons.every(isPolygon)) return polygons;
  throw invalid();
}

/** Twice a ring's area over its perimeter, which is the width of a long strip. */
export function thickness(ring: readonly Point[]): number {
  const perimeter = ring.reduce((total, [x, y], i) => {
    const [lastX, lastY] = ring.at(i - 1)!;
    return total + Math.hypot(x - lastX, y - lastY);
  }, 0);
  return perimeter && (2 * Math.abs(signedArea(Float64Array.from(ring.flat())))) / perimeter;
}

export function checkPoints(points: PointsInput): PointsInput {
  if (isList(points?.x) && (points.y === undefined || points.y?.length === points.x.length)) return points;
  throw invalidOption('points', 'columns { x, y } of equal length, as from pattern.columns()', points);
}

/** From a raster's coordinates to pixels, when the raster fills a box. */
export function projector(raster: Raster, box: Box): (position: Position) => Point {
  const [toColumn, toRow] = [xToColumn(raster), yToRow(raster)];
  return ([x, y]) => [
    box.left + (toColumn(x) / raster.width) * box.width,
    box.top + (1 - toRow(y) / raster.height) * box.height,
  ];
}

import type { GeoJSON, Position } from 'geojson';
import { forEachGeometry, partsOf } from '../../geometry/geojson.js';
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

/** Every ring of some GeoJSON polygons. `name` is the option that held them. */
export function ringsOf(name: string, shape: GeoJSON | null): Position[][] {
  const invalid = (): Error => invalidOption(name, 'GeoJSON polygons with finite coordinates', shape);
  if (isList(shape)) throw invalid();
  const polygons: unknown[] = [];
  forEachGeometry(shape, (geometry) => polygons.push(partsOf(geometry, 'Polygon')));
  const rings = polygons.flat(2);
  if (polygons.every(Array.isArray) && rings.every(isRing)) return rings;
  throw invalid();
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

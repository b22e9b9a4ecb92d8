import type { GeoJSON, Position } from 'geojson';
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
  if (shape?.type === 'Feature') return ringsOf(name, shape.geometry);
  if (shape?.type === 'FeatureCollection' && Array.isArray(shape.features)) {
    return shape.features.flatMap((feature) => ringsOf(name, feature));
  }
  const polygons =
    shape?.type === 'Polygon' ? [shape.coordinates] : shape?.type === 'MultiPolygon' && shape.coordinates;
  if (Array.isArray(polygons) && polygons.flat().every(isRing)) return polygons.flat();
  throw invalidOption(name, 'GeoJSON polygons with finite coordinates', shape);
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

/** Width over height on the ground, at the raster's middle. */
export function aspectRatio(raster: Raster): number {
  const [west, south, east, north] = raster.extent;
  if (!raster.projection) return (east - west) / (north - south);
  const [middle, step] = [(south + north) / 2, (north - south) / 1000];
  const toRow = yToRow(raster);
  const degreesHigh = (raster.height * 2 * step) / (toRow(middle + step) - toRow(middle - step));
  return ((east - west) * Math.cos((middle * Math.PI) / 180)) / degreesHigh;
}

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

/** How a raster lies in a box of pixels. */
export interface Placement {
  /** From the raster's coordinates to pixels. */
  project(position: Position): Point;
  /** The same for edges that are straight in those coordinates. */
  line(positions: readonly Position[]): Point[];
  /** Whether an edge of an outline is a cut that the map has closed. */
  isSeam?(from: Position, to: Position): boolean;
  /** The fractional column and row at a place counted from the box's top left. NaN off the raster. */
  cellAt(x: number, y: number): Point;
}

/** The raster fills the box. */
export function upright(raster: Raster, box: Box): Placement {
  const [toColumn, toRow] = [xToColumn(raster), yToRow(raster)];
  const [across, up] = [raster.width / box.width, raster.height / box.height];
  const project = ([x, y]: Position): Point => [
    box.left + (toColumn(x) / raster.width) * box.width,
    box.top + (1 - toRow(y) / raster.height) * box.height,
  ];
  return {
    project,
    line: (positions) => positions.map(project),
    cellAt: (x, y) => [x * across, (box.height - y) * up],
  };
}

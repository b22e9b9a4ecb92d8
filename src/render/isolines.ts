import type { FeatureCollection, MultiLineString, Position } from 'geojson';
import { xToColumn, yToRow } from '../raster/cells.js';
import type { Raster } from '../raster/raster.js';
import { type ContourOptions, type ContourProperties, contours } from './contours.js';

export type Isolines = FeatureCollection<MultiLineString, ContourProperties>;

/** What is left of some contour rings without their stretches along NaN, the raster's edge or a cut. */
export function openRings(raster: Raster, rings: readonly Position[][]): Position[][] {
  const { values, width, height } = raster;
  const [toColumn, toRow] = [xToColumn(raster), yToRow(raster)];
  const isBlank = (u: number, v: number): boolean =>
    !(u >= 0 && v >= 0 && u < width && v < height) ||
    Number.isNaN(values[Math.floor(v) * width + Math.floor(u)]);
  const onEdge = ([x, y]: Position): boolean =>
    [-1e-4, 1e-4].some((nudge) => isBlank(toColumn(x) + nudge, toRow(y) + nudge));
  const onCut = ([x]: Position): boolean => raster.projection !== undefined && Math.abs(x) === 180;

  return rings.flatMap((ring) => {
    const lines: Position[][] = [[]];
    ring.forEach((point, i) => {
      if (onEdge(point)) lines.push([]);
      else if (i > 0 && onCut(point) && onCut(ring[i - 1])) lines.push([point]);
      else lines.at(-1)!.push(point);
    });
    // A ring's first and last points are the same, so its first and last stretches are one line.
    if (lines.length > 1) lines[0] = [...lines.pop()!, ...lines[0].slice(1)];
    return lines.filter((line) => line.length > 1);
  });
}

/** The same contours as lines, which end where the window does rather than running along its edge. */
export function isolines(raster: Raster, options: ContourOptions): Isolines {
  const features = contours(raster, options).features.map((feature): Isolines['features'][number] => ({
    ...feature,
    geometry: {
      type: 'MultiLineString',
      coordinates: openRings(raster, feature.geometry.coordinates.flat()),
    },
  }));
  return { type: 'FeatureCollection', features };
}

import { radians } from '../../geometry/geographic/degrees.js';
import { range } from '../../support/arrays.js';
import { type Warning, wordedWarning } from '../../support/errors.js';
import { askFor, mention, worded } from '../../support/wording.js';
import { degreesOfWebMercator, webMercatorEpsg } from '../georeference.js';
import type { DeclaredSystem } from './declared-system.js';

/** World Mercator, on the ellipsoid, stretches areas as Web Mercator does. */
const worldMercatorEpsg = 3395;
/** Areas that are out by less than 1% pass, as they do in any national grid. */
const leastStretch = 1.01;

/** Mercator stretches areas by 1 / cos² of the latitude. */
export function mercatorWarnings(
  { epsg, crs = '' }: DeclaredSystem,
  northings: () => Float64Array,
): Warning[] {
  if (
    epsg !== webMercatorEpsg &&
    epsg !== worldMercatorEpsg &&
    !/Auxiliary_Sphere|Pseudo.Mercator|\+proj=webmerc|\+proj=merc \+a=6378137 \+b=6378137/.test(crs)
  )
    return [];
  const farthest = Math.max(...range(northings()).map(Math.abs));
  const latitude = degreesOfWebMercator([0, 0, 0, farthest])[3];
  const stretch = 1 / Math.cos(latitude * radians) ** 2;
  if (!(stretch > leastStretch)) return [];
  const message =
    `The coordinates are in ${epsg === worldMercatorEpsg ? 'World' : 'Web'} Mercator, which at latitude ${latitude.toFixed(0)}° makes areas ` +
    `${stretch.toPrecision(3)} times too large, and intensities as many times too low. ` +
    `Convert the file to longitude and latitude, for instance with ogr2ogr -t_srs EPSG:4326.`;
  return [{ code: 'distortion', message }];
}

/** For formats that, unlike GeoJSON and KML, are as often planar as not. */
export function guessedDegreesWarning(): Warning {
  const guess =
    'The file names no coordinate system. Its numbers could be longitude and latitude, and were taken so';
  return wordedWarning(
    'maybe-lonlat',
    worded`${guess}. Say which is meant, with ${mention('coordinates', 'lonlat')} or ${mention('coordinates', 'planar')}.`,
  );
}

/** For a file that could not be compared with the points, as one of the two has no system that is known. */
export function unknownSystemWarning(unknown: 'points' | 'file'): Warning {
  return wordedWarning(
    'unknown-crs',
    unknown === 'points'
      ? worded`The file is in longitude and latitude, but the points are planar and name no system, so its numbers were taken as they are. Declare the points' system with ${askFor('crs')}.`
      : worded`The raster has a coordinate system of its own making, which was taken for that of the points. If it is not, convert the raster with gdalwarp -t_srs.`,
  );
}

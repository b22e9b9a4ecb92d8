import { isDegrees } from '../../geometry/geographic/degrees.js';
import { coordinateMismatch } from '../../support/errors.js';
import { eachPaced } from '../../support/pace.js';
import type { Pacer } from '../../support/pacer.js';
import { isGeographicName } from '../read/column-names.js';
import { geometryNames } from '../read/feature-rows.js';
import type { PointsFile } from '../read/read-points.js';
import { conversion, strictly, systemToReach } from './converter.js';
import { type DeclaredSystem, wgs84System } from './declared-system.js';
import { unknownSystemWarning } from './system-warnings.js';

/** Systems such as ETRS89 and WGS 84 differ only in name, and move a coordinate by less than this share of it. */
const rounding = 1e-10;

const areDegrees = ({ points: { x, y } }: PointsFile): boolean =>
  x.every((east, i) => isDegrees(east, y![i]));

/** Geometries in degrees, and columns named like longitude and latitude, are in WGS 84 beside projected points. */
function systemOfPlaces(file: PointsFile, into: DeclaredSystem): DeclaredSystem {
  if (file.crs || !into.crs || into.coordinates === 'lonlat') return file;
  const { columns } = file;
  const mayBeDegrees = columns.x === geometryNames[0] || isGeographicName(columns.x ?? '');
  return mayBeDegrees && areDegrees(file) ? wgs84System : file;
}

/** The places that were read, in the coordinate system of a pattern. */
export async function matchPlaces(file: PointsFile, into: DeclaredSystem, pacer: Pacer): Promise<PointsFile> {
  const { x, y } = file.points;
  // No estimate is made in the file's own system, so neither its distortion nor a guess at it matters.
  const warnings = file.warnings.filter(({ code }) => code !== 'distortion' && code !== 'maybe-lonlat');
  const matched = { ...file, epsg: undefined, crs: undefined, ...into, warnings };
  if (!y) return matched;
  const own = systemOfPlaces(file, into);
  const target = systemToReach(own, into);
  if (!target) {
    if (into.coordinates === 'lonlat' && own.coordinates === 'planar' && !areDegrees(file))
      throw coordinateMismatch(
        'The points are in longitude and latitude, but the file is not, and names no system to convert it from.',
      );
    if (own.crs && own.coordinates !== into.coordinates) warnings.push(unknownSystemWarning('points'));
    return into.crs ? matched : { ...file, coordinates: into.coordinates!, warnings };
  }

  const way = await conversion('The file', own, target);
  const convert = strictly(way, 'position');
  let hasMoved = false;
  await eachPaced(x.length, 1024, pacer, (i) => {
    const image = convert([x[i], y[i]]);
    hasMoved ||= Math.hypot(image[0] - x[i], image[1] - y[i]) > rounding * Math.hypot(...image);
    if (hasMoved) [x[i], y[i]] = image;
  });
  if (hasMoved) warnings.push({ code: 'reprojected', message: `The file was converted ${way.description}.` });
  return { ...matched, ...target };
}

import type { Extent } from '../geometry/extent.js';
import type { GridOptions, PointPattern } from '../index.js';
import { degreesOfWebMercator, evenExtent } from '../io/georeference.js';
import { stateOf } from '../pattern/state.js';
import { readGridOptions } from '../raster/grid-options.js';

const wgs84 =
  'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],' +
  'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]';

/** The contents of the .prj file that goes beside an ESRI ASCII grid. */
export const projectionFiles = {
  lonlat: wgs84,
  mercator:
    `PROJCS["WGS_1984_Web_Mercator_Auxiliary_Sphere",${wgs84},PROJECTION["Mercator_Auxiliary_Sphere"],` +
    'PARAMETER["False_Easting",0.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",0.0],' +
    'PARAMETER["Standard_Parallel_1",0.0],PARAMETER["Auxiliary_Sphere_Type",0.0],UNIT["Meter",1.0]]',
};

export const oblongCells = {
  code: 'oblong-cells',
  message:
    'The cells are not square, so the ESRI ASCII grid has dx and dy. GDAL and QGIS read that, but ArcGIS does not.',
};

/**
 * ESRI ASCII has one cell size, and the usual cells are only nearly square, or square on the ground but not
 * in degrees. This makes them exactly so, by letting one side of the extent grow by less than a cell.
 */
export function withSquareCells(pattern: PointPattern, grid: GridOptions): GridOptions {
  if ((grid.width && grid.height) || pattern.dimension === 1) return grid;
  const usual = readGridOptions(stateOf(pattern), grid);
  const [left, bottom, right, top] = evenExtent(usual);
  const [across, up] = [right - left, top - bottom];
  const side = grid.width
    ? across / grid.width
    : grid.height
      ? up / grid.height
      : Math.max(across, up) / Math.max(usual.width, usual.height);
  const [width, height] = [across, up].map((length) => Math.max(1, Math.ceil(length / side - 1e-9)));
  const reachesPole = usual.projection === 'lonlat' && bottom + height * side > 90;
  const south = reachesPole ? 90 - height * side : bottom;
  const extent: Extent = [left, south, left + width * side, reachesPole ? 90 : bottom + height * side];
  return {
    ...grid,
    width,
    height,
    extent: usual.projection === 'mercator' ? degreesOfWebMercator(extent) : extent,
  };
}

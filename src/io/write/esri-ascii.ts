import type { Raster } from '../../raster/raster.js';
import { checkRaster } from '../../render/check-raster.js';
import { evenExtent } from '../georeference.js';
import { encodeLines, type FileBytes } from './bytes.js';

/** The side of the cells, if one size misplaces the last row by no more than a millionth of a cell. */
export function squareCellSize(raster: Raster): number | undefined {
  const [xmin, ymin, xmax, ymax] = evenExtent(raster);
  const side = (xmax - xmin) / raster.width;
  return Math.abs((ymax - ymin) / side - raster.height) <= 1e-6 ? side : undefined;
}

/**
 * An ESRI ASCII grid, in metres for a Web Mercator raster. The format has a single `cellsize`. Cells that are
 * not square are given as `dx` and `dy` instead, which GDAL and QGIS read, but ArcGIS does not.
 */
export function writeEsriAscii(raster: Raster): FileBytes {
  checkRaster(raster, 'writeEsriAscii');
  const { values, width, height } = raster;
  const [xmin, ymin, xmax, ymax] = evenExtent(raster);
  const side = squareCellSize(raster);
  // GDAL reads the values in single precision, so none may round to the mark.
  let noData = -9999;
  while (values.some((value) => Math.fround(value) === Math.fround(noData))) noData = 10 * noData - 9;

  function* lines(): Generator<string> {
    yield* [`ncols ${width}`, `nrows ${height}`, `xllcorner ${xmin}`, `yllcorner ${ymin}`];
    yield side ? `cellsize ${side}` : `dx ${(xmax - xmin) / width}\ndy ${(ymax - ymin) / height}`;
    yield `NODATA_value ${noData}`;
    for (let row = height - 1; row >= 0; row--) {
      const cells = values.slice(row * width, (row + 1) * width);
      yield Array.from(cells, (value) => (Number.isFinite(value) ? value : noData)).join(' ');
    }
  }
  return encodeLines(lines());
}

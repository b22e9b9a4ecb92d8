// What a layer can show: a fitted estimate, a stand-in while that is being fitted, or a ready-made raster.
import { fitIntensity, type IntensityModel, type ModelRasterOptions } from '../../estimators/intensity.js';
import type { Extent } from '../../geometry/extent.js';
import type { PointPattern } from '../../pattern/point-pattern.js';
import { stateOf } from '../../pattern/state.js';
import { cellCentres, xToColumn, yToRow } from '../../raster/cells.js';
import type { Raster } from '../../raster/raster.js';
import { rowAreas } from '../../raster/row-areas.js';
import { checkRaster } from '../../render/check-raster.js';
import type { Warning } from '../../support/errors.js';
import type { Call } from '../messages.js';
import type { FitOptions, ViewGrid } from '../options.js';

export type ViewRaster = Raster & { readonly warnings?: readonly Warning[] };

export interface Surface {
  readonly extent: Extent;
  /** Over the window, of all the points. */
  readonly mean: number;
  /** A raster of the whole window, once one has been made. */
  overview?: Raster;
  raster(grid: ViewGrid, options: Pick<ModelRasterOptions, 'where' | 'signal'>): Promise<ViewRaster>;
}

/** Under three of the 256 steps of a colour scale. */
const usualTolerance = 1e-2;
/** The stand-in's bandwidth in cells: enough to hide them. */
const previewCells = 1;

export function fitForLayer(
  pattern: PointPattern,
  { bandwidthMetres, ...options }: FitOptions,
  call: Call,
): Promise<IntensityModel> {
  const bandwidth = bandwidthMetres ? bandwidthMetres / (pattern.unit === 'm' ? 1 : 1000) : options.bandwidth;
  const { adaptive, kernel, edge } = options;
  const multiscale =
    options.multiscale ?? (!adaptive && [bandwidth, kernel, edge].every((each) => each === undefined));
  return fitIntensity(pattern, { tolerance: usualTolerance, ...options, bandwidth, multiscale, ...call });
}

const meanOf = (pattern: PointPattern, { density }: FitOptions): number =>
  (density ? 1 : stateOf(pattern).totalWeight) / pattern.windowSize;

export function modelSurface(pattern: PointPattern, model: IntensityModel, options: FitOptions): Surface {
  return {
    extent: pattern.extent,
    mean: meanOf(pattern, options),
    raster: (grid, call) => model.raster({ grid: { ...grid, cells: 'mean' }, ...call }),
  };
}

/** A plain estimate that needs no fitting. */
export function previewSurface(pattern: PointPattern, { density }: FitOptions): Surface {
  return {
    extent: pattern.extent,
    mean: meanOf(pattern, { density }),
    async raster(grid, options) {
      const cellArea = rowAreas({ ...grid, unit: pattern.unit })[grid.height >> 1];
      const bandwidth = previewCells * Math.sqrt(cellArea);
      const model = await fitForLayer(pattern, { bandwidth, density, edge: 'none', backend: 'cpu' }, {});
      return { ...(await modelSurface(pattern, model, { density }).raster(grid, options)), warnings: [] };
    },
  };
}

/** Each cell of the grid takes the value of the raster's cell under its centre. */
export function resampled(raster: Raster, grid: ViewGrid): Raster {
  checkRaster(raster, 'The layer');
  const { x, y } = cellCentres(grid);
  const [columns, rows] = [x.map(xToColumn(raster)).map(Math.floor), y.map(yToRow(raster)).map(Math.floor)];
  const values = new Float64Array(grid.width * grid.height).fill(NaN);
  rows.forEach((row, j) => {
    if (!(row >= 0 && row < raster.height)) return;
    columns.forEach((column, i) => {
      if (column >= 0 && column < raster.width)
        values[j * grid.width + i] = raster.values[row * raster.width + column];
    });
  });
  return { ...grid, values, unit: raster.unit };
}

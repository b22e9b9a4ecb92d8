import type { RunOptions } from '../engine/run-job.js';
import { estimateOptionNames, type EstimateOptions } from '../estimators/fit-estimate.js';
import type { ModelRasterOptions } from '../estimators/intensity.js';
import type { Extent } from '../geometry/extent.js';
import type { WindowInput } from '../geometry/window/read-window.js';
import { inputOptionNames, type PointData, type PointFields } from '../pattern/input/point-data.js';
import type { Raster } from '../raster/raster.js';
import { colourOptionNames, type ColourOptions } from '../render/colour-scale.js';
import { optionalText } from '../render/legend.js';
import { optionError } from '../support/errors.js';
import { checkNames, flag, invalidOption, numberBetween, oneOf, positiveNumber } from '../support/options.js';
import { mention, worded } from '../support/wording.js';

/** A file, or its address. */
export type FileSource = string | URL | Response | Blob;

/** Cells that are square on a Web Mercator map. It serves as the `grid` option of any estimator. */
export interface ViewGrid {
  readonly extent: Extent;
  readonly width: number;
  readonly height: number;
  readonly projection: 'mercator';
}

/** Makes the raster for each view. `signal` fires when that view is no longer wanted. */
export type RasterFunction = (grid: ViewGrid, options: { signal: AbortSignal }) => Raster | Promise<Raster>;

export interface DataOptions<Row> extends Omit<PointFields<Row>, 'z' | 'lenient'> {
  /** Longitudes and latitudes: whatever `pointPattern` takes, or a CSV or GeoJSON file, or a promise of either. */
  readonly data?: PointData<Row> | FileSource | PromiseLike<PointData<Row> | FileSource>;
  /** The region that was observed. The default is a box with a wide margin round the points. */
  readonly window?: WindowInput | FileSource | PromiseLike<WindowInput | FileSource>;
  /** Of bandwidths, and of the areas that intensities are per. The default is 'km'. */
  readonly unit?: 'km' | 'm';
  /** Where a copy of lambdahat/dist/layer-worker.js is served, for a page that may not start workers from a Blob. */
  readonly workerUrl?: string | URL;
}

export interface FitOptions extends EstimateOptions, Pick<RunOptions, 'backend' | 'tolerance' | 'algorithm'> {
  /** A bandwidth in metres, whatever `unit` is. */
  readonly bandwidthMetres?: number;
}

export interface PaintOptions extends ColourOptions {
  /** Whether the colour scale is fitted to each 'view' (the default), or 'fixed' for the whole window. */
  readonly scale?: 'view' | 'fixed';
  /** The share of the colour scale, from its low end, over which the colours rise from transparent. */
  readonly fade?: number;
  /** Lines at `levels`, or round shares of the `mass` in view: 50% and 90% for `true`. */
  readonly contours?: boolean | { readonly levels?: readonly number[]; readonly mass?: readonly number[] };
}

export const corners = ['top-left', 'top-right', 'bottom-left', 'bottom-right'] as const;
export type Corner = (typeof corners)[number];

export interface OverlayOptions<Row = unknown> extends DataOptions<Row>, FitOptions, PaintOptions {
  /** Shows some of the points, each with the kernel that was fitted to it. */
  readonly where?: ModelRasterOptions['where'];
  /** A geographic raster to show in place of the estimate, or a function that makes one for each view. */
  readonly raster?: Raster | RasterFunction;
  readonly opacity?: number;
  /** The side of a cell in CSS pixels. The default is the screen's own pixel. */
  readonly cellSize?: number;
  /** The legend's corner, or false for none. */
  readonly legend?: boolean | Corner;
  /** What the values are. The default is "Points per km²" or the like. */
  readonly label?: string;
}

type Names = readonly (keyof OverlayOptions)[];

export const fieldOptionNames = /* @__PURE__ */ inputOptionNames.filter(
  (name) => name !== 'z' && name !== 'lenient',
) as Names;

/** The options by what must be done again when they change. */
export const optionGroups = {
  data: ['data', 'window', 'unit', 'workerUrl', ...fieldOptionNames] as Names,
  fit: [...estimateOptionNames, 'bandwidthMetres', 'backend', 'tolerance', 'algorithm'] as Names,
  values: ['where', 'raster'] as Names,
  paint: [...colourOptionNames, 'scale', 'fade', 'contours'] as Names,
  display: ['cellSize', 'opacity', 'legend', 'label'] as Names,
};

export const overlayOptionNames = Object.values(optionGroups).flat();

/** Leaves the base map's roads and names legible under the highest values. */
export const usualOpacity = 0.8;

/** Checks what only a layer knows of. The estimators and painters check the rest, in the worker. */
export function checkOverlayOptions(options: OverlayOptions): void {
  checkNames(options, overlayOptionNames, 'The layer');
  const { bandwidthMetres, cellSize, contours = false, legend = true, raster } = options;
  numberBetween('opacity', options.opacity ?? 1, 0, 1);
  numberBetween('fade', options.fade ?? 0, 0, 1);
  oneOf('scale', options.scale ?? 'view', ['view', 'fixed']);
  optionalText('label', options.label);
  if (cellSize !== undefined) numberBetween('cellSize', cellSize, 0.25, 64);
  if (typeof legend !== 'boolean') oneOf('legend', legend, corners);
  if (typeof contours === 'object') checkNames(contours, ['levels', 'mass'], 'contours');
  else flag('contours', contours);
  if (raster !== undefined && typeof raster !== 'function' && !raster?.projection) {
    throw invalidOption('raster', "a raster of a 'lonlat' pattern, or a function that gives one", raster);
  }
  if (bandwidthMetres === undefined) return;
  positiveNumber('bandwidthMetres', bandwidthMetres);
  if (options.bandwidth !== undefined) {
    throw optionError(worded`Give ${mention('bandwidth')} or ${mention('bandwidthMetres')}, not both.`);
  }
}

/** Those of the named options that are set. */
export function pickOptions<Row>(options: OverlayOptions<Row>, names: Names): OverlayOptions<Row> {
  return Object.fromEntries(
    names.flatMap((name) => (options[name] === undefined ? [] : [[name, options[name]]])),
  );
}

const isPlain = (value: unknown): value is Record<string, unknown> =>
  Array.isArray(value) || (!!value && Object.getPrototypeOf(value) === Object.prototype);

/** Options count by their contents, so that they can be written inline. Long lists count by identity. */
export function isSameOption(a: unknown, b: unknown): boolean {
  const longestCompared = 1000;
  if (Object.is(a, b)) return true;
  if (a instanceof Date && b instanceof Date) return a.getTime() === b.getTime();
  if (a instanceof URL && b instanceof URL) return a.href === b.href;
  if (!isPlain(a) || !isPlain(b) || (Array.isArray(a) && a.length > longestCompared)) return false;
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => isSameOption(a[name], b[name]));
}

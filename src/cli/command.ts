import type { GridOptions, PointPattern, Raster, RunOptions, Warning } from '../index.js';
import type { RasterFile, WriteContoursOptions } from '../io/index.js';
import type { AtOptions } from '../pattern/locations.js';
import type { FigurePanel } from '../render/index.js';
import type { Product } from './encode.js';
import type { FlagName, Values } from './flags.js';
import type { Report } from './report.js';

/** Everything that a command works from. */
export interface Context {
  readonly values: Values;
  /** Empty, for a command that takes no points. */
  readonly pattern: PointPattern;
  readonly grid: GridOptions;
  /** Present with --at. Without `at`, the places are the pattern's own points. */
  readonly places?: AtOptions;
  readonly run: RunOptions;
  readonly readRaster: (path: string) => Promise<RasterFile>;
}

export interface OutputMap {
  /** A map, or a value for each place of --at. */
  readonly data: Raster | Float64Array;
  readonly figure?: Partial<FigurePanel>;
  /** The maps of one series share a colour scale. */
  readonly series?: string;
  /** What a file of contours holds where no flag sets them, in place of this map's own. */
  readonly regions?: readonly (readonly [Raster, WriteContoursOptions])[];
}

export type Columns = Readonly<Record<string, ArrayLike<number | string>>>;

export interface Outcome {
  /** The library's result. Its figures are reported, and its rasters left out. */
  readonly result: { readonly warnings: readonly Warning[] };
  /** More for the report. */
  readonly figures?: Readonly<Record<string, unknown>>;
  /** Whether the first map is an intensity, whose integral is worth reporting. */
  readonly isIntensity?: boolean;
  /** In the order of the command's `maps`. */
  readonly maps?: readonly OutputMap[];
  /** For a result that is no map. */
  readonly csv?: Columns;
  /** For --curve. */
  readonly curve?: Columns;
}

export interface Command {
  readonly summary: string;
  /** The arguments after the command's name. */
  readonly examples: readonly string[];
  /** Those of the method. The ones for input, grids and pictures follow from the rest. */
  readonly flags: readonly FlagName[];
  readonly required?: readonly FlagName[];
  /** Help for the flags that mean something of their own here. */
  readonly help?: Partial<Record<FlagName, string>>;
  readonly takesPoints?: false;
  /** The names of the maps that it makes. Absent where it makes none. */
  readonly maps?: (pattern: PointPattern, values: Values) => readonly string[];
  /** Set where the first map says it all, so that only tables and GeoTIFF need the others. */
  readonly leadsWithFirst?: true;
  /** Set where the cells are part of the method, so that no output format may reshape them. */
  readonly keepsGrid?: true;
  /** For contours where no flag sets them. */
  readonly contours?: { readonly mass: number[] } | { readonly levels: number[] };
  /** Set where the result is a CSV file. A 'main' one goes to standard output where no file is named. */
  readonly csv?: 'main' | 'optional';
  /** Cells along the grid's longer side where no flag sets them, in place of the library's number. */
  readonly longSide?: number;
  /** The file to write where no flag names one, from the name of the points file. */
  readonly usualOut?: (points: string) => string;
  /** The lines of the summary by their labels, in place of the usual figures. */
  readonly describe?: (report: Report, product: Product) => Record<string, unknown>;
  run(context: Context): Promise<Outcome>;
}

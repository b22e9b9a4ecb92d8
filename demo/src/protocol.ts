// What passes between the page and its worker. All of it is plain data.
import type {
  BandwidthMethod,
  EdgeCorrection,
  Extent,
  KernelOption,
  Raster,
  RunResult,
  SelectBandwidthResult,
  Warning,
} from 'lambdahat';
import type { Field } from 'lambdahat/io';
import type { ColourScale } from 'lambdahat/render';

/** Shapes reach the page as SVG paths in a square of this side, which is stretched over the map. */
export const pathSize = 4096;

export type Column = 'x' | 'y' | 'weight' | 'value' | 'type';

export interface FileSource {
  readonly points: Blob;
  readonly window?: Blob;
  readonly columns: Partial<Record<Column, string>>;
  readonly coordinates?: 'planar' | 'lonlat';
}

export type Source = FileSource | 'million';

/** What the page knows of the pattern that the worker holds. */
export interface Dataset {
  readonly count: number;
  readonly coordinates: 'planar' | 'lonlat';
  readonly extent: Extent;
  readonly windowSize: number;
  /** The columns that were taken. */
  readonly columns: Partial<Record<Column, string>>;
  readonly outline: string;
  /** Some thousands of the points at most. */
  readonly dots: string;
  readonly warnings: readonly Warning[];
}

export type Estimator = 'adaptive' | 'fixed' | 'delaunay' | 'voronoi' | 'mean' | 'types';

export type Fit = Pick<SelectBandwidthResult, 'bandwidth' | 'pilotBandwidth' | 'matrix'>;

export type Curve = Pick<SelectBandwidthResult, 'method' | 'bandwidths' | 'criterion'>;

export interface Settings {
  readonly estimator: Estimator;
  readonly kernel: KernelOption;
  readonly edge: EdgeCorrection;
  readonly method: BandwidthMethod;
  readonly backend: 'auto' | 'cpu' | 'webgpu';
  readonly cells: 'centre' | 'mean';
  /** Taken in place of the method's choice, so that moving the slider costs a raster and no search. */
  readonly given?: Fit;
}

export interface Surface {
  /** The type, where there is a surface for each. */
  readonly name: string;
  readonly raster: Raster;
  /** The contours that hold 50% and 95% of an intensity. */
  readonly lines?: string;
}

export interface Estimate extends RunResult {
  readonly quantity: 'intensity' | 'mean' | 'probability';
  readonly surfaces: readonly Surface[];
  readonly milliseconds: number;
  /** Absent for a tessellation. */
  readonly fit?: Fit;
}

export interface Significance {
  readonly pValue: number;
  readonly simulations: number;
  /** For each surface, the contours round the places where the type is commoner or rarer than by chance. */
  readonly lines: readonly { readonly commoner: string; readonly rarer: string }[];
}

export interface ExportRequest {
  readonly format: 'png' | 'tif' | 'asc' | 'csv' | 'geojson';
  readonly quantity: Estimate['quantity'];
  readonly raster: Raster;
  readonly scale: ColourScale;
  readonly text: { readonly title: string; readonly subtitle: string; readonly label: string };
  readonly shows: { readonly dots: boolean; readonly lines: boolean };
}

export interface Operations {
  fields: { input: Blob; output: readonly Field[] };
  load: { input: Source; output: Dataset };
  estimate: { input: Settings; output: Estimate };
  curve: { input: Settings & { bandwidths: number[] }; output: Curve };
  significance: { input: Settings; output: Significance };
  export: { input: ExportRequest; output: Blob };
}

/** How a running operation is stopped and followed, on either side. */
export interface Control {
  readonly signal?: AbortSignal;
  readonly onProgress?: (fraction: number) => void;
}

export type Request = { id: number } & ({ name: keyof Operations; input: unknown } | { abort: true });

export type Reply = { id: number } & ({ progress: number } | { output: unknown } | { error: string });

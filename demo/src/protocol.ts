// What passes between the page and its worker. All of it is plain data.
import type { Position } from 'geojson';
import type {
  BandwidthMethod,
  EdgeCorrection,
  Extent,
  GridOptions,
  KernelOption,
  MixturePart,
  Raster,
  RunResult,
  SelectBandwidthResult,
  Warning,
} from 'lambdahat';
import type { Field, ReadPointsOptions } from 'lambdahat/io';
import type { ColourOptions, ColourScale } from 'lambdahat/render';

/** The shares of an intensity that its contours hold. */
export const massShares = [0.5, 0.95];

export type Column = 'x' | 'y' | 'weight' | 'amount' | 'value' | 'type' | 'time';

export interface FileSource {
  readonly points: Blob;
  readonly window?: Blob;
  /** A covariate, or classes such as land cover. */
  readonly raster?: Blob;
  /** Which of a topology's objects is the window. */
  readonly object?: string;
  /** The layer, sheet or member to read, of a file that has several. */
  readonly tables: { readonly points?: string; readonly window?: string };
  readonly columns: Partial<Record<Column, string>>;
  readonly coordinates?: 'planar' | 'lonlat';
  /** Whether the column of times holds dates, which are read as numbers too. */
  readonly hasDates: boolean;
  readonly dates?: ReadPointsOptions['dates'];
}

export type Source = FileSource | 'million';

export type Lines = readonly Position[][];

/** From the first time up to, but without, the second. */
export type TimeSpan = readonly [from: number, to: number];

export interface Times {
  readonly first: number;
  readonly last: number;
  /** 'days' and 'instants' are in milliseconds since 1970. */
  readonly kind: 'days' | 'instants' | 'integers' | 'numbers';
}

/** What the page knows of the pattern that the worker holds. */
export interface Dataset {
  readonly count: number;
  readonly coordinates: 'planar' | 'lonlat';
  readonly extent: Extent;
  readonly windowSize: number;
  /** The columns that were taken. */
  readonly columns: Partial<Record<Column, string>>;
  readonly hasRaster: boolean;
  readonly times?: Times;
  readonly outline: Lines;
  readonly warnings: readonly Warning[];
}

export type Estimator =
  | 'multiscale'
  | 'adaptive'
  | 'fixed'
  | 'delaunay'
  | 'voronoi'
  | 'mean'
  | 'types'
  | 'risk'
  | 'covariate'
  | 'classes';

export type Fit = Pick<SelectBandwidthResult, 'bandwidth' | 'pilotBandwidth' | 'matrix'>;

export type Curve = Pick<SelectBandwidthResult, 'method' | 'bandwidths' | 'criterion'>;

export interface Settings {
  readonly estimator: Estimator;
  readonly shown: 'estimate' | 'error';
  readonly kernel: KernelOption;
  readonly edge: EdgeCorrection;
  readonly method: BandwidthMethod;
  readonly backend: 'auto' | 'cpu' | 'webgpu';
  readonly cells?: 'centre' | 'mean';
  /** Taken in place of the method's choice, so that moving the slider costs a raster and no search. */
  readonly given?: Fit;
}

/** The contours round the places where a type is commoner or rarer than by chance. */
export type SignificantLines = Readonly<Record<'commoner' | 'rarer', Lines>>;

export interface Surface {
  /** The type, where there is a surface for each. */
  readonly name: string;
  /** The whole window, at all times. */
  readonly raster: Raster;
  /** For a relative risk: its own colours, and where it is significant. */
  readonly scale?: ColourOptions;
  readonly lines?: SignificantLines;
}

export interface EstimateSummary extends RunResult {
  readonly quantity: 'intensity' | 'error' | 'mean' | 'probability' | 'risk';
  readonly surfaces: readonly Surface[];
  /** Set for the kernel intensities: each point has a kernel of its own, so some can be left out. */
  readonly isModel: boolean;
  /** Absent for a tessellation, a mixture and a function of a raster. */
  readonly fit?: Fit;
  /** For the last: the bandwidth in the raster's own unit, or else the number of classes. */
  readonly ofRaster?: { readonly bandwidth: number; readonly classes?: number };
  readonly mixture?: { readonly parts: readonly MixturePart[]; readonly bandwidth: number };
}

/** The worker keeps each panel's latest estimate under its `id`. */
export interface Estimate extends EstimateSummary {
  readonly id: number;
  readonly milliseconds: number;
}

/** What a panel shows of its estimate. */
export interface Selection {
  readonly id: number;
  readonly type: string;
  readonly time?: TimeSpan;
  /** Present where the period is smoothed in time: its middle, and when events were recorded. */
  readonly moment?: { readonly at: number; readonly range: readonly [number, number] };
}

export interface Significance {
  readonly pValue: number;
  readonly simulations: number;
  /** For each surface. */
  readonly lines: readonly SignificantLines[];
}

export interface ExportRequest extends Selection {
  readonly format: 'png' | 'tif' | 'asc' | 'csv' | 'geojson';
  readonly scale: ColourScale;
  readonly text: { readonly title: string; readonly subtitle: string; readonly label: string };
  readonly shows: { readonly dots: boolean; readonly lines: boolean };
}

export interface Operations {
  isWindow: { input: File; output: boolean };
  fields: { input: { file: Blob; table?: string }; output: readonly Field[] };
  objects: { input: Blob; output: readonly string[] };
  load: { input: Source; output: Dataset };
  dots: { input: { extent: Extent; time?: TimeSpan }; output: Position[] };
  estimate: { input: Settings & { panel: number }; output: Estimate };
  view: { input: Selection & { grid: GridOptions }; output: Raster };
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

export type Reply = { id: number } & (
  { progress: number } | { output: unknown } | { error: string; name?: string }
);

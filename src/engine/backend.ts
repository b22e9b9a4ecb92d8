import type { Points } from '../geometry/points.js';
import type { Targets, Ticks } from '../geometry/targets.js';
import type { Window } from '../geometry/window/window.js';
import type { Kernel } from '../kernels/kernel.js';
import type { Pace } from '../support/pace.js';
import type { Column, HeldColumn } from './columns.js';
import type { HeldOutRequest, NeighbourRequest, NeighbourSweep } from './ladder-steps.js';
import type { RungEstimate } from './screening.js';
import type { Sources } from './sources.js';

export type BackendName = 'webgpu' | 'cpu' | 'reference';
export type SumAlgorithm = 'auto' | 'direct' | 'tree' | 'lattice';

/** S(u; h) = Σⱼ weightⱼ · k_{h·scaleⱼ}(u − xⱼ), for every target u and every bandwidth h. */
export interface SumRequest<Numbers extends Column = Float64Array> {
  readonly sources: Sources<Numbers>;
  readonly kernel: Kernel;
  readonly bandwidths: readonly number[];
  readonly targets: Targets;
  /** The error may reach tolerance × max(S, floor). Without a floor it is relative, which can cost more. */
  readonly floor?: number;
  /** Gives log S, right even where S underflows. −∞ where no kernel reaches. Takes no floor. */
  readonly log?: boolean;
}

/** A sum at the sources, reduced to one number per bandwidth: Σᵢ weightᵢ / Sᵢ or Σᵢ weightᵢ · log Sᵢ. */
export interface CriterionRequest<Numbers extends Column = Float64Array> extends Pick<
  SumRequest<Numbers>,
  'sources' | 'kernel' | 'bandwidths'
> {
  readonly term: 'reciprocal' | 'log-leave-one-out';
}

/** Rough values of T = Σᵢ weightᵢ / Sᵢ, to find where it first comes near `size`. */
export interface ScreenRequest<Numbers extends Column = Float64Array> extends Pick<
  SumRequest<Numbers>,
  'sources' | 'kernel'
> {
  /** T is short of `size` up to this bandwidth. The rungs start one above it. */
  readonly lowest: number;
  readonly size: number;
}

/** Scales min(trim, (pilot / its weighted geometric mean)^α), where the pilot is a corrected sum at the sources. */
export interface PilotRequest extends SumRequest {
  readonly window: Window;
  readonly alpha: number;
  readonly trim: number;
}

export interface HeldScales {
  readonly scales: HeldColumn;
  /** The logarithm of that geometric mean. */
  readonly centre: number;
}

/**
 * The share of each source that has a Gaussian of one bandwidth: `fixedShare`, and for each column of levels,
 * passing · max(0, 1 − |level − rung|) + ending · clamp(1 + level − rung, 0, 1).
 */
export interface SharedRung {
  readonly rung: number;
  readonly bandwidth: number;
  readonly fixedShare: number;
  readonly passing: readonly number[];
  readonly ending: readonly number[];
}

/** The masses of such Gaussians, locally corrected in a planar box, in the cells about the ticks. */
export interface RungRequest {
  readonly sources: Omit<Sources, 'scales'>;
  readonly levels: readonly Uint16Array[];
  readonly rungs: readonly SharedRung[];
  readonly window: Window;
  readonly x: Ticks;
  readonly y: Ticks;
  /** For each rung's mean over a cell. */
  readonly floor: number;
}

export interface RungMasses {
  readonly masses: Float64Array;
  /** The rungs that are in them. */
  readonly done: ReadonlySet<number>;
}

/** Kernel-weighted means of many values per source, at one bandwidth. All share one pass over the geometry. */
export interface MeanRequest extends Pick<SumRequest, 'sources' | 'kernel' | 'targets'> {
  readonly bandwidth: number;
  readonly channels: number;
  /** Finite. Source j's value in channel c is at j · channels + c. */
  readonly values: Float64Array;
}

export interface Means {
  /** Laid out like the values, by target; within tolerance × the channel's range. NaN where no kernel reaches. */
  readonly means: Float64Array;
  /** log S at each target. */
  readonly logSums: Float64Array;
}

/** w(x, h · scale) = the mass within the window of a kernel centred on each of the points. */
export interface EdgeRequest {
  readonly window: Window;
  readonly kernel: Kernel;
  readonly bandwidth: number;
  readonly points: Points;
  readonly scales?: Float64Array;
  /** The weights of positions outside the window will not be used. */
  readonly masked?: boolean;
}

/** Where sums go in a texture. A device keeps what it uploads by the identity of this object. */
export interface Picture {
  readonly width: number;
  readonly height: number;
  /** Each target's row-major cell. Target i has cell i where this is absent. */
  readonly cellIndices?: Uint32Array;
  /** For each cell, what its sum is multiplied by. NaN marks the cells that are to hold −1. */
  readonly factors: Float64Array;
}

/** How one operation is to run. */
export interface Control extends Pace {
  readonly tolerance: number;
  readonly algorithm: SumAlgorithm;
}

/** What a back end with a device adds, to save round trips and to keep columns there. */
export interface DeviceOperations {
  /** The sums of independent requests. */
  sumsOfAll(requests: readonly SumRequest[], control: Control): Promise<Float64Array[][]>;
  /** Criteria whose sums are locally corrected, each at its own bandwidth. */
  correctedCriteria(request: CriterionRequest, window: Window, control: Control): Promise<number[]>;
  /** Gives nothing where the device cannot. */
  holdScales(
    request: PilotRequest,
    redo: HeldColumn['redo'],
    control: Control,
  ): Promise<HeldScales | undefined>;
  /** The multiscale fit's sweep. Gives nothing where the device cannot. */
  sweepNeighbours(request: NeighbourRequest, control: Control): Promise<NeighbourSweep | undefined>;
  /** For each term of that fit, its values at the places of one fold after another, or nothing likewise. */
  heldOutTerms(request: HeldOutRequest, control: Control): Promise<Float64Array[] | undefined>;
  /** Takes those of the rungs that it can. */
  rungMasses(request: RungRequest, control: Control): Promise<RungMasses | undefined>;
  /** If it does, the sources of its operations may have this column. */
  holds(column: HeldColumn): boolean;
  /** The numbers of a column that it holds. */
  read(column: HeldColumn): Promise<Float64Array>;
  /** The sums for one bandwidth, locally corrected if there is a window, left in a new r32float texture. */
  paint(
    request: SumRequest,
    window: Window | undefined,
    picture: Picture,
    control: Control,
  ): Promise<GPUTexture>;
}

/** One call's use of a back end, one operation at a time. Operations get at least one source and target. */
export interface Backend extends Partial<DeviceOperations> {
  readonly name: BackendName;
  /** How many bandwidths a search should ask for at once; more than 1 where a round trip is dear. */
  readonly batchSize: number;
  /** Where the back end runs on another device: its counterpart on the calling thread. */
  readonly host?: Backend;
  /** One array of sums per bandwidth. */
  sums(request: SumRequest, control: Control): Promise<Float64Array[]>;
  criteria(request: CriterionRequest, control: Control): Promise<number[]>;
  /** Consecutive rungs, as many as the back end sees fit, but at least up to their `firstCandidate`. */
  screen(request: ScreenRequest, control: Control): Promise<RungEstimate[]>;
  means(request: MeanRequest, control: Control): Promise<Means>;
  edgeWeights(request: EdgeRequest, control: Control): Promise<Float64Array>;
  /** A shortcut for one sum with each weight divided by its edge weight, where the back end has one. */
  correctedSum?(request: SumRequest, window: Window, control: Control): Promise<Float64Array | undefined>;
  /** Frees what the call held. */
  close(): void;
}

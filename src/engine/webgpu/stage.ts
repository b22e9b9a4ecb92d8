import type { Variant } from '../../generated/shaders.js';
import type { Kernel } from '../../kernels/kernel.js';
import type { Problem } from '../plan/problem.js';
import type { DeviceSources } from './device-sources.js';
import type { Gpu } from './gpu.js';

/** What the passes of one request have in common. */
export interface Stage {
  readonly gpu: Gpu;
  readonly sources: DeviceSources;
  /** The targets' places, uploaded on first use: lattices write to a grid without them. */
  readonly targets: () => GPUBuffer;
  readonly count: number;
  /** `count` sums for each bandwidth, or for each plane. */
  readonly sums: GPUBuffer;
  /** Values between 0 and 1, in `quads` groups of four for each source. */
  readonly values?: GPUBuffer;
  readonly quads: number;
  /** Whether sums that rounding at a kernel's rim could spoil are flagged for the host. */
  readonly checksRim: boolean;
  /** Whether a sum that underflows may be left as its logarithm, as shaders/reduce.wgsl takes it. */
  readonly logs: boolean;
}

/** The fields that shaders/include/place.wgsl and profile.wgsl read. */
export function kernelVariant(kernel: Kernel, dimension: number): Variant {
  const gamma = kernel.kind === 'beta' ? kernel.gamma : undefined;
  return {
    spatial: dimension === 3,
    gaussian: gamma === undefined,
    flat: gamma === 0,
    linear: gamma === 0 || gamma === 1,
    quadratic: gamma === 2,
  };
}

/** γ, and the relative error that rounding at the rim may cause. */
export function rimParams(
  { checksRim }: Stage,
  { kernel, tolerance }: Problem,
): { gamma: number; tolerance: number } {
  return { gamma: kernel.kind === 'beta' ? kernel.gamma : 0, tolerance: checksRim ? tolerance / 2 : 1e6 };
}

/** Keeps a float32 finite: shaders cannot rely on infinity. */
export const finite = (value: number): number => Math.min(value, 1e24);

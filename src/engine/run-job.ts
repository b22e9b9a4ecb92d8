/// <reference types="@webgpu/types" preserve="true" />
import type { Locations } from '../pattern/locations.js';
import { type PatternState, sortColumns, unsortedOf } from '../pattern/state.js';
import type { Warning } from '../support/errors.js';
import { checkNames, invalidOption, numberBetween, oneOf } from '../support/options.js';
import { Pacer } from '../support/pacer.js';
import { Progress, type Stage } from '../support/progress.js';
import { paced } from '../support/steps.js';
import type { Workload } from './auto/workload.js';
import type { BackendName, SumAlgorithm } from './backend.js';
import { chooseBackend } from './choose-backend.js';
import { Job } from './job.js';

/** The options that every estimator and test takes. */
export interface RunOptions {
  readonly backend?: 'auto' | BackendName;
  /** The caller's device. It is never destroyed. */
  readonly device?: GPUDevice;
  /** The relative error allowed in kernel sums, from 1e-6 to 1e-2. The default is 1e-4. */
  readonly tolerance?: number;
  /** Forces one way of summing, where it applies. The default picks the quickest. */
  readonly algorithm?: SumAlgorithm;
  readonly signal?: AbortSignal;
  /** `fraction` rises from 0 to 1. */
  readonly onProgress?: (fraction: number, stage: string) => void;
}

/** What every result carries. */
export interface RunResult {
  /** The back end that really ran. */
  backend: BackendName;
  warnings: Warning[];
}

const runOptionNames = ['backend', 'device', 'tolerance', 'algorithm', 'signal', 'onProgress'];

/** Rejects unknown option names. `own` are those beyond the ones in RunOptions. */
export function checkOptions(owner: string, options: unknown, own: readonly string[]): void {
  checkNames(options, [...own, ...runOptionNames], owner);
}

export interface CallPlan {
  /** Those that the call may go through, in order. */
  readonly stages: readonly Stage[];
  /** False for a method that runs on the host whatever was asked for. */
  readonly kernelSums?: boolean;
  /** What 'auto' decides by. Without it, 'auto' stays on the CPU. */
  readonly workload?: Workload;
  /** True for a call that may need no spatial order. It uses `unsortedOf`, or else awaits `sortColumns` itself. */
  readonly anyOrder?: boolean;
  /** Where the call's results go. Many locations take a while to place, which is done first. */
  readonly places?: Pick<Locations, 'placed' | 'began'>;
}

/** Runs one public call: picks the back end, hands `work` the engine, and adds `backend` and `warnings`. */
export async function runJob<Result extends object>(
  state: PatternState,
  options: RunOptions,
  { stages, kernelSums = true, workload, anyOrder, places }: CallPlan,
  work: (job: Job) => Promise<Result>,
): Promise<Result & RunResult> {
  const { device, signal, onProgress } = options;
  const asked = oneOf('backend', options.backend ?? 'auto', ['auto', 'webgpu', 'cpu', 'reference']);
  const algorithm = oneOf('algorithm', options.algorithm ?? 'auto', ['auto', 'direct', 'tree', 'lattice']);
  const tolerance = numberBetween('tolerance', options.tolerance ?? 1e-4, 1e-6, 1e-2);
  if (device !== undefined && typeof device?.createBuffer !== 'function') {
    throw invalidOption('device', 'a GPUDevice', device);
  }
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw invalidOption('signal', 'an AbortSignal', signal);
  }
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw invalidOption('onProgress', 'a function', onProgress);
  }

  const pacer = new Pacer(signal, onProgress, places?.began);
  pacer.throwIfAborted();
  const warnings = state.warnings.map((warning) => ({ ...warning }));
  const { globe } = state;
  const chosen = await chooseBackend({
    asked,
    device,
    tolerance,
    kernelSums,
    // On the globe much of the work stays on the host, so no device repays its round trips.
    workload: globe ? undefined : workload,
    points: unsortedOf(state).points,
    warnings,
  });
  try {
    const choice = globe ? (await import('./globe/globe-backend.js')).choiceOnGlobe(chosen, globe) : chosen;
    const job = new Job({ choice, pacer, progress: new Progress(stages), algorithm, warnings }, tolerance);
    await job.pause();
    if (!anyOrder) await sortColumns(state, job);
    if (places?.placed) await paced(places.placed.steps(), job);
    const result = await work(job);
    pacer.throwIfAborted();
    pacer.report(1, 'done');
    return { ...result, backend: choice.backend.name, warnings };
  } finally {
    chosen.backend.close();
  }
}

import type { Points } from '../geometry/points.js';
import { LambdahatError, type Warning, wordedWarning } from '../support/errors.js';
import { mention, worded } from '../support/wording.js';
import { noteUse, quickerDevice } from './auto/quicker-device.js';
import type { Workload } from './auto/workload.js';
import type { Backend, BackendName } from './backend.js';
import { CpuBackend } from './cpu/cpu-backend.js';
import { finestTolerance, ownDevice } from './webgpu/device.js';

export interface BackendNeeds {
  readonly asked: 'auto' | BackendName;
  readonly device?: GPUDevice;
  readonly tolerance: number;
  readonly kernelSums: boolean;
  readonly workload?: Workload;
  readonly points: Points;
  /** Added to. */
  readonly warnings: Warning[];
}

export interface BackendChoice {
  readonly backend: Backend;
  /** Runs one operation. Under 'auto', a GPU's failure moves it and all later ones to the CPU. */
  run<Result>(operation: (backend: Backend) => Promise<Result>): Promise<Result>;
}

const gpuFailures = ['no-webgpu', 'device-lost', 'out-of-memory', 'gpu-error'];

/** The device to run on, if any. */
async function deviceFor({
  asked,
  device,
  tolerance,
  kernelSums,
  workload,
  points,
}: BackendNeeds): Promise<GPUDevice | undefined> {
  if (!kernelSums) return undefined;
  if (asked === 'webgpu') return device ?? ownDevice();
  if (asked !== 'auto' || !workload || tolerance < finestTolerance) return undefined;
  return quickerDevice(device, workload, points);
}

/** The one place that decides where sums run. */
export async function chooseBackend(needs: BackendNeeds): Promise<BackendChoice> {
  const { asked, tolerance, warnings } = needs;
  let backend: Backend =
    asked === 'reference'
      ? (await import('./reference/reference-backend.js')).referenceBackend
      : new CpuBackend();

  function fallBack(error: unknown): void {
    if (asked !== 'auto' || !(error instanceof LambdahatError) || !gpuFailures.includes(error.code))
      throw error;
    warnings.push(wordedWarning('gpu-fallback', worded`The work was finished on the CPU. ${error.wording}`));
    backend.close();
    backend = new CpuBackend();
  }

  try {
    const device = await deviceFor(needs);
    if (device) {
      // The shaders and their host code are fetched only where they will run.
      backend = await (await import('./webgpu/known-answer.js')).checkedBackend(device);
      noteUse(device, needs.workload, needs.points);
    }
  } catch (error) {
    fallBack(error);
  }
  if (backend.name === 'webgpu' && tolerance < finestTolerance) {
    const message = worded`WebGPU's float32 keeps a tolerance of 1e-5, not ${tolerance}. Use ${mention('backend', 'cpu')} for a finer one.`;
    warnings.push(wordedWarning('tolerance-limited', message));
  }

  return {
    get backend() {
      return backend;
    },
    async run(operation) {
      try {
        return await operation(backend);
      } catch (error) {
        if (backend.name !== 'webgpu') throw error;
        fallBack(error);
        return operation(backend);
      }
    },
  };
}

import { LambdahatError, type Warning, wordedWarning } from '../support/errors.js';
import { mention, worded } from '../support/wording.js';
import type { Backend, BackendName } from './backend.js';
import { CpuBackend } from './cpu/cpu-backend.js';
import { finestTolerance, hostAdapter, ownDevice } from './webgpu/device.js';
import { isSoftware } from './webgpu/is-software.js';

export interface BackendNeeds {
  readonly asked: 'auto' | BackendName;
  readonly device?: GPUDevice;
  readonly tolerance: number;
  readonly kernelSums: boolean;
  readonly pointCount: number;
  /** Added to. */
  readonly warnings: Warning[];
}

export interface BackendChoice {
  readonly backend: Backend;
  /** Runs one operation. Under 'auto', a GPU's failure moves it and all later ones to the CPU. */
  run<Result>(operation: (backend: Backend) => Promise<Result>): Promise<Result>;
}

/** Below this many points the CPU is done before a GPU has compiled its shaders and answered once. */
const fewestForGpu = 20_000;
const gpuFailures = ['no-webgpu', 'device-lost', 'out-of-memory', 'gpu-error'];

async function suitsGpu({ device, tolerance, pointCount }: BackendNeeds): Promise<boolean> {
  if (pointCount < fewestForGpu || tolerance < finestTolerance) return false;
  if (device) return !isSoftware(device.adapterInfo);
  const adapter = await hostAdapter();
  // Older browsers have this flag on the adapter itself.
  return (
    adapter !== null &&
    !isSoftware(adapter.info) &&
    !(adapter as { isFallbackAdapter?: boolean }).isFallbackAdapter
  );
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

  if (needs.kernelSums && (asked === 'webgpu' || (asked === 'auto' && (await suitsGpu(needs))))) {
    try {
      const device = needs.device ?? (await ownDevice());
      // The shaders and their host code are fetched only where they will run.
      backend = await (await import('./webgpu/known-answer.js')).checkedBackend(device);
    } catch (error) {
      fallBack(error);
    }
    if (tolerance < finestTolerance) {
      const message = worded`WebGPU's float32 keeps a tolerance of 1e-5, not ${tolerance}. Use ${mention('backend', 'cpu')} for a finer one.`;
      warnings.push(wordedWarning('tolerance-limited', message));
    }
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

import type { Warning } from '../support/errors.js';
import type { Backend, BackendName } from './backend.js';
import { CpuBackend } from './cpu/cpu-backend.js';
import { referenceBackend } from './reference/reference-backend.js';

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
  run<Result>(operation: (backend: Backend) => Promise<Result>): Promise<Result>;
}

export async function chooseBackend(needs: BackendNeeds): Promise<BackendChoice> {
  const backend = needs.asked === 'reference' ? referenceBackend : new CpuBackend();
  return { backend, run: (operation) => operation(backend) };
}

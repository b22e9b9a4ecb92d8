import { pointsOf } from '../../geometry/points.js';
import { gaussian } from '../../kernels/kernel.js';
import { LambdahatError } from '../../support/errors.js';
import { mention, worded } from '../../support/wording.js';
import type { Control, SumRequest } from '../backend.js';
import { referenceBackend } from '../reference/reference-backend.js';
import { DeviceState } from './device-state.js';
import { WebGpuBackend } from './webgpu-backend.js';

async function compareWithReference(device: GPUDevice): Promise<void> {
  // A spiral: its dense middle is settled on a lattice, and its sparse rim by the tree.
  const turns = Float64Array.from({ length: 48 }, (_, i) => 2.4 * i);
  const points = pointsOf(
    [Math.cos, Math.sin].map((along) => turns.map((turn) => turn * turn * along(turn))),
  );
  const targets = { kind: 'sources', leaveOneOut: true } as const;
  const request: SumRequest = { sources: { points }, kernel: gaussian, bandwidths: [1500], targets };
  const control: Control = { tolerance: 1e-4, algorithm: 'lattice', pause: () => Promise.resolve() };
  const [want] = await referenceBackend.sums(request, control);

  const backend = new WebGpuBackend(device);
  try {
    // Read as they are: the host would quietly redo sums that came back as zeros.
    const { sums, factors } = await backend.sweep(request, control);
    const got = new Float32Array(await backend.gpu.read(sums));
    if (want.every((value, i) => Math.abs((got[i] * factors[0]) / value - 1) < control.tolerance)) return;
    const fault = 'The WebGPU device gave wrong sums for a known case, so its driver cannot be trusted.';
    throw new LambdahatError('gpu-error', worded`${fault} Use ${mention('backend', 'cpu')}.`);
  } finally {
    backend.close();
  }
}

/** A back end on a device that sums a small pattern rightly. A device that has passed is not asked again. */
export async function checkedBackend(device: GPUDevice): Promise<WebGpuBackend> {
  const state = DeviceState.of(device);
  await (state.check ??= compareWithReference(device).catch((error: unknown) => {
    state.check = undefined;
    throw error;
  }));
  return new WebGpuBackend(device);
}

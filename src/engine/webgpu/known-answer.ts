import { pointsOf } from '../../geometry/points.js';
import { boxWindow, polygonWindow } from '../../geometry/window/window.js';
import { gaussian } from '../../kernels/kernel.js';
import { LambdahatError } from '../../support/errors.js';
import { mention, worded } from '../../support/wording.js';
import type { Backend, Control, SumAlgorithm, SumRequest } from '../backend.js';
import { referenceBackend } from '../reference/reference-backend.js';
import { DeviceState } from './device-state.js';
import { WebGpuBackend } from './webgpu-backend.js';

/** An operation whose numbers any back end must give as the reference does. */
type KnownCase = (backend: Backend) => Promise<ArrayLike<number>>;

const tolerance = 1e-4;
const by = (algorithm: SumAlgorithm): Control => ({ tolerance, algorithm, pause: () => Promise.resolve() });

function knownCases(): Record<string, KnownCase> {
  // A spiral: its dense middle is settled on a lattice, and its sparse rim by the tree.
  const turns = Float64Array.from({ length: 48 }, (_, i) => 2.4 * i);
  const points = pointsOf(
    [Math.cos, Math.sin].map((along) => turns.map((turn) => turn * turn * along(turn))),
  );
  const scales = turns.map((turn) => 1 + turn / 400);
  const [kernel, bandwidth, side] = [gaussian, 1500, 13_000];
  const box = boxWindow([-side, -side], [side, side]);
  const pentagon = polygonWindow([Float64Array.of(-1, -1, 1, -1, 1, 1, 0, 1.2, -1, 1).map((u) => u * side)]);
  const plain = { sources: { points }, kernel, bandwidths: [bandwidth] };
  // Without a floor, the host would quietly redo sums that came back as zeros. This one is below them all.
  const atSources: SumRequest = { ...plain, targets: { kind: 'sources' }, floor: 1e-15 };
  const firstOf = async (backend: Backend, request: SumRequest): Promise<Float64Array> =>
    (await backend.sums(request, by('lattice')))[0];

  return {
    sums: (backend) => firstOf(backend, { ...plain, targets: { kind: 'sources', leaveOneOut: true } }),
    'adaptive sums': (backend) => firstOf(backend, { ...atSources, sources: { points, scales } }),
    criteria: (backend) => backend.criteria({ ...plain, term: 'reciprocal' }, by('direct')),
    'edge weights': (backend) =>
      backend.edgeWeights({ window: pentagon, kernel, bandwidth: 3 * bandwidth, points }, by('tree')),
    async 'corrected sums'(backend) {
      const shortcut = await backend.correctedSum?.(atSources, box, by('lattice'));
      if (shortcut) return shortcut;
      const masses = await backend.edgeWeights({ window: box, kernel, bandwidth, points }, by('auto'));
      return firstOf(backend, { ...atSources, sources: { points, weights: masses.map((mass) => 1 / mass) } });
    },
  };
}

async function compareWithReference(device: GPUDevice): Promise<void> {
  const backend = new WebGpuBackend(device);
  try {
    for (const [name, run] of Object.entries(knownCases())) {
      const [got, want] = [await run(backend), await run(referenceBackend)];
      if (Array.from(want).every((value, i) => Math.abs(got[i] / value - 1) < tolerance)) continue;
      const fault = `The WebGPU device gave wrong ${name} for a known case, so its driver cannot be trusted.`;
      throw new LambdahatError('gpu-error', worded`${fault} Use ${mention('backend', 'cpu')}.`);
    }
  } finally {
    backend.close();
  }
}

/** A back end on a device that gets some small cases right. A device that has passed is not asked again. */
export async function checkedBackend(device: GPUDevice): Promise<WebGpuBackend> {
  const state = DeviceState.of(device);
  await (state.check ??= compareWithReference(device).catch((error: unknown) => {
    state.check = undefined;
    throw error;
  }));
  return new WebGpuBackend(device);
}

import type { Control, EdgeRequest } from '../backend.js';
import { cpuEdgeWeights } from '../cpu/edge-weights.js';
import type { Gpu } from './gpu.js';

/** Polygons are walked on the device. Closed forms stay on the host, as does what float32 cannot hold. */
export async function webgpuEdgeWeights(
  gpu: Gpu,
  request: EdgeRequest,
  control: Control,
): Promise<Float64Array> {
  const { window, kernel } = request;
  const inShader = kernel.kind === 'gaussian' || [0, 1, 2].includes(kernel.gamma);
  if (window.kind === 'box' || !inShader || control.tolerance < 1e-5) return cpuEdgeWeights(request, control);
  return (await import('./edge-pass.js')).polygonWeightsOn(gpu, request, control);
}

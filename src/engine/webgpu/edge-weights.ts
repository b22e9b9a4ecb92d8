import type { Control, EdgeRequest } from '../backend.js';
import { cpuEdgeWeights } from '../cpu/edge-weights.js';
import type { Gpu } from './gpu.js';

export function webgpuEdgeWeights(gpu: Gpu, request: EdgeRequest, control: Control): Promise<Float64Array> {
  void gpu;
  return cpuEdgeWeights(request, control);
}

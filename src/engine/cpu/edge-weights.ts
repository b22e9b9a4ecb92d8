import type { Control, EdgeRequest } from '../backend.js';
import { boxWeights } from '../edges/box-weights.js';
import { latticeWeights } from '../edges/lattice-weights.js';
import { polygonWeights } from '../edges/polygon-weights.js';

/** The array is fresh, so callers may overwrite it. */
export function cpuEdgeWeights(request: EdgeRequest, control: Control): Promise<Float64Array> {
  if (request.window.kind === 'box') return boxWeights(request, control);
  return polygonWeights(request, control, latticeWeights);
}

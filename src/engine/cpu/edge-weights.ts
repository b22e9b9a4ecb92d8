import type { Control, EdgeRequest } from '../backend.js';
import { boxWeights } from '../edges/box-weights.js';
import { latticeWeights } from '../edges/lattice-weights.js';
import { polygonWeights } from '../edges/polygon-weights.js';

/** Within the tolerance for positions in the window, and merely positive outside it. The array is fresh. */
export function cpuEdgeWeights(request: EdgeRequest, control: Control): Promise<Float64Array> {
  if (request.window.kind === 'box') return boxWeights(request, control);
  const { algorithm } = control;
  const onLattice = request.kernel.kind === 'gaussian' && (algorithm === 'auto' || algorithm === 'lattice');
  return polygonWeights(request, control, onLattice ? latticeWeights : undefined);
}

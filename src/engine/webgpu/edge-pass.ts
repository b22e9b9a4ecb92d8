import { edgeWeights } from '../../generated/shaders.js';
import { pickPoints, pointsOf } from '../../geometry/points.js';
import { PathMass } from '../../kernels/path-mass.js';
import type { Control, EdgeRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { polygonWeights } from '../edges/polygon-weights.js';
import { measuredBoundary, Sliver, sliverSize } from '../edges/slivers.js';
import { pieceShare } from '../edges/walk.js';
import { encodePlaces, frameFor, frameUnits } from './frame.js';
import type { Gpu } from './gpu.js';

const placeBytes = 16;
/** The members of the shader's struct. */
const sliverFields = Array.from({ length: sliverSize }, (_, i) => `${Sliver[i]}: f32`).join();

/** Sets the weights that float32 can hold of the points at `indices`. One readback, unless they fill a binding. */
async function walkOnDevice(
  gpu: Gpu,
  request: EdgeRequest,
  indices: Uint32Array,
  weights: Float64Array,
  control: Control,
): Promise<void> {
  const { window, kernel, bandwidth, points, scales } = request;
  const { tree, path, slivers } = await measuredBoundary(window, stretchOf(control, 0, 0));
  const frame = frameFor(
    pointsOf(window.min.map((low, a) => Float64Array.of(low, window.max[a]))),
    { kind: 'sources' },
    bandwidth,
  );
  const inRange = frame.origin.every(
    (low, a) => Math.max(low - points.min[a], points.max[a] - low) < 8 * frameUnits * frame.unit,
  );
  if (!inRange || Math.max(8 * path.length, 4 * slivers.length) > gpu.largest) return;

  const column = (field: Sliver): Float64Array => slivers.filter((_, i) => i % sliverSize === field);
  const inUnits = (value: number, i: number): number =>
    i % sliverSize <= Sliver.halfY ? value / frame.unit : value;
  const treeBuffers = [
    gpu.keep(tree, 'path', () => encodePlaces(pointsOf([tree.x, tree.y]), frame)),
    ...(['from', 'to', 'next'] as const).map((name) => gpu.keep(tree, name, () => tree[name])),
    gpu.keep(tree, 'centres', () =>
      encodePlaces(pointsOf([Sliver.centreX, Sliver.centreY].map(column)), frame),
    ),
    gpu.keep(tree, 'slivers', () => new Float32Array(slivers.map(inUnits))),
  ];
  const total = new PathMass(kernel);
  total.begin(0, 0, bandwidth, control.tolerance * pieceShare);
  const everyEdge = control.algorithm === 'direct';
  const most = Math.floor(gpu.largest / placeBytes);
  for (let from = 0; from < indices.length; from += most) {
    const some = indices.subarray(from, from + most);
    const inverses = new Float32Array(some.length).map(
      (_, k) => frame.unit / (bandwidth * (scales?.[some[k]] ?? 1)),
    );
    const own = [
      gpu.upload('places', encodePlaces(pickPoints(points, some), frame)),
      gpu.upload('edge weights', inverses),
    ];
    const pass = {
      shader: edgeWeights,
      variant: { spatial: false, sliverFields },
      params: {
        gamma: kernel.kind === 'beta' ? kernel.gamma : -1,
        everyEdge: Number(everyEdge),
        peak: total.peak,
        reachSquared: total.reachSquared,
        allowance: total.allowance,
        tolerance: control.tolerance,
      },
      bindings: [...treeBuffers, ...own],
      invocations: some.length,
      // A walk that takes runs whole meets a number of nodes that grows as the root of the boundary's length.
      work: 20 * (everyEdge ? path.length : Math.min(path.length, 400 + 8 * Math.sqrt(path.length))),
    };
    await gpu.run(pass, control);
    new Float32Array(await gpu.read(own[1])).forEach((weight, k) => (weights[some[k]] = weight));
    gpu.free(...own);
  }
}

export function polygonWeightsOn(gpu: Gpu, request: EdgeRequest, control: Control): Promise<Float64Array> {
  return polygonWeights(request, control, (...rest) => walkOnDevice(gpu, request, ...rest));
}

import { edgeWeights } from '../../generated/shaders.js';
import { pickPoints, pointsOf } from '../../geometry/points.js';
import { PathMass } from '../../kernels/path-mass.js';
import type { Control, EdgeRequest } from '../backend.js';
import { polygonWeights } from '../edges/polygon-weights.js';
import { boundaryTree, shapeSize } from '../edges/slivers.js';
import { pieceShare } from '../edges/walk.js';
import { encodePlaces, frameFor, frameUnits } from './frame.js';
import type { Gpu } from './gpu.js';

const placeBytes = 16;

/** Sets the weights that float32 can hold of the points at `indices`. One readback, unless they fill a binding. */
async function walkOnDevice(
  gpu: Gpu,
  request: EdgeRequest,
  indices: Uint32Array,
  weights: Float64Array,
  control: Control,
): Promise<void> {
  const { window, kernel, bandwidth, points, scales } = request;
  const tree = await boundaryTree(window, control);
  const { path, links, shapes } = tree;
  const frame = frameFor(
    pointsOf(window.min.map((low, a) => Float64Array.of(low, window.max[a]))),
    { kind: 'sources' },
    bandwidth,
  );
  const inRange = frame.origin.every(
    (low, a) => Math.max(low - points.min[a], points.max[a] - low) < 8 * frameUnits * frame.unit,
  );
  if (!inRange || Math.max(8 * path.length, 4 * shapes.length) > gpu.largest) return;

  const placesIn = (array: Float64Array, stride: number) => (): Int32Array =>
    encodePlaces(pointsOf([0, 1].map((a) => array.filter((_, i) => i % stride === a))), frame);
  const treeBuffers = [
    gpu.keep(tree, 'path', placesIn(path, 2)),
    gpu.keep(tree, 'links', () => links),
    gpu.keep(tree, 'centres', placesIn(shapes, shapeSize)),
    gpu.keep(
      tree,
      'shapes',
      () => new Float32Array(shapes.map((each, i) => (i % shapeSize < 4 ? each / frame.unit : each))),
    ),
  ];
  const sweep = new PathMass(kernel);
  sweep.begin(0, 0, bandwidth, control.tolerance * pieceShare);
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
      variant: { spatial: false },
      params: {
        gamma: kernel.kind === 'beta' ? kernel.gamma : -1,
        everyEdge: Number(everyEdge),
        peak: sweep.peak,
        reachSquared: sweep.reachSquared,
        allowance: sweep.allowance,
        tolerance: control.tolerance,
      },
      bindings: [...treeBuffers, ...own],
      invocations: some.length,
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

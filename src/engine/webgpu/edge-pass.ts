import { edgeWeights } from '../../generated/shaders.js';
import { pickPoints, pointsOf } from '../../geometry/points.js';
import type { Window } from '../../geometry/window/window.js';
import type { Kernel } from '../../kernels/kernel.js';
import { PathMass } from '../../kernels/path-mass.js';
import type { Pace } from '../../support/pace.js';
import type { Control, EdgeRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { polygonWeights } from '../edges/polygon-weights.js';
import { measuredBoundary, Sliver, sliverSize } from '../edges/slivers.js';
import { pieceShare } from '../edges/walk.js';
import { encodePlaces, frameUnits, placeBytes, windowFrame } from './frame.js';
import type { Gpu } from './gpu.js';

/** The members of the shader's struct. */
const sliverFields = Array.from({ length: sliverSize }, (_, i) => `${Sliver[i]}: f32`).join();

export interface BoundaryWalk {
  /** Turns inverse bandwidths at places in the window's frame into edge weights, or into 0 where float32 falls short. */
  run(places: GPUBuffer, inverses: GPUBuffer, count: number, pace: Pace): Promise<void>;
}

/** Puts a polygon's boundary on the device, if it fits. */
export async function boundaryWalk(
  gpu: Gpu,
  window: Window,
  kernel: Kernel,
  control: Control,
): Promise<BoundaryWalk | undefined> {
  const { tree, path, slivers } = await measuredBoundary(window, stretchOf(control, 0, 0));
  if (Math.max(8 * path.length, 4 * slivers.length) > gpu.largest) return undefined;
  const frame = windowFrame(window);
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
  total.begin(0, 0, 1, control.tolerance * pieceShare);
  const everyEdge = control.algorithm === 'direct';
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
    // A walk that takes runs whole meets a number of nodes that grows as the root of the boundary's length.
    work: 20 * (everyEdge ? path.length : Math.min(path.length, 400 + 8 * Math.sqrt(path.length))),
  };
  return {
    run: (places, inverses, invocations, pace) =>
      gpu.run({ ...pass, bindings: [...treeBuffers, places, inverses], invocations }, pace),
  };
}

/** Sets the weights that float32 can hold of the points at `indices`. One readback, unless they fill a binding. */
async function walkOnDevice(
  gpu: Gpu,
  { window, kernel, bandwidth, points, scales }: EdgeRequest,
  indices: Uint32Array,
  weights: Float64Array,
  control: Control,
): Promise<void> {
  const frame = windowFrame(window);
  const inRange = frame.origin.every(
    (low, a) => Math.max(low - points.min[a], points.max[a] - low) < 8 * frameUnits * frame.unit,
  );
  const walk = inRange && (await boundaryWalk(gpu, window, kernel, control));
  if (!walk) return;
  const most = Math.floor(gpu.largest / placeBytes(points));
  for (let from = 0; from < indices.length; from += most) {
    const some = indices.subarray(from, from + most);
    const inverses = new Float32Array(some.length).map(
      (_, k) => frame.unit / (bandwidth * (scales?.[some[k]] ?? 1)),
    );
    const places = gpu.upload('places', encodePlaces(pickPoints(points, some), frame));
    const column = gpu.upload('edge weights', inverses);
    await walk.run(places, column, some.length, control);
    new Float32Array(await gpu.read(column)).forEach((weight, k) => (weights[some[k]] = weight));
    gpu.free(places, column);
  }
}

export function polygonWeightsOn(gpu: Gpu, request: EdgeRequest, control: Control): Promise<Float64Array> {
  return polygonWeights(request, control, (...rest) => walkOnDevice(gpu, request, ...rest));
}

// A surface from the back end's sums at the nodes. It is slower than a blur, and right for any scales and anywhere.
import type { Workspace } from '../../engine/cpu/workspace.js';
import type { Job } from '../../engine/job.js';
import { deblurringTaps } from '../../engine/plan/splines.js';
import { pickSources } from '../../engine/sources.js';
import { sortingPlaces } from '../../geometry/places.js';
import { gaussian } from '../../kernels/kernel.js';
import { groundDensity } from '../../raster/territories.js';
import { scatter } from '../../support/arrays.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { paced } from '../../support/steps.js';
import type { Batch } from './batch.js';
import { type Mesh, nodeCount } from './surface.js';

function degreesOfNodes(mesh: Mesh): Float64Array[] {
  const { x, y } = mesh;
  const [longitudes, latitudes] = [0, 1].map(() => new Float64Array(nodeCount(mesh)));
  for (let row = 0, node = 0; row < y.count; row++) {
    const latitude = y.first + row * y.step;
    // Past a pole, a meridian goes on down the other side.
    const isPast = Math.abs(latitude) > 90;
    latitudes.fill(isPast ? Math.sign(latitude) * 180 - latitude : latitude, node, node + x.count);
    for (let column = 0; column < x.count; column++)
      longitudes[node++] = x.first + column * x.step + (isPast ? 180 : 0);
  }
  return [longitudes, latitudes];
}

/** The masses of a surface, whose mesh has a margin of its spline's order. */
export async function sampledMasses(
  job: Job,
  workspace: Workspace,
  batch: Batch,
  mesh: Mesh,
  floor: number,
): Promise<Float64Array> {
  const { state, set, count } = batch;
  const { x, y } = mesh;
  const { order } = mesh.spline;
  const sources = {
    ...pickSources({ ...set.sources, weights: undefined }, batch.members.subarray(0, count)),
    weights: batch.weights.slice(0, count),
  };
  const nodes = state.projection && (await paced(sortingPlaces(state, degreesOfNodes(mesh)), job));
  const [sums] = await job.sums({
    sources,
    kernel: gaussian,
    bandwidths: [set.bandwidth],
    targets: nodes ? { kind: 'points', points: nodes.points } : { kind: 'grid', x, y },
    floor,
  });
  const values = nodes ? scatter(sums, nodes.order, sums.length) : sums;

  const taps = Float64Array.from(deblurringTaps(order, order));
  const { top, loops } = workspace;
  const [samples, alongX] = [workspace.copy(values), workspace.copy(taps)];
  // The row has room for the taps to run past its end.
  const [alongY, row, sharp] = [taps.length, x.count + taps.length, x.count].map((size) =>
    workspace.allocate(size),
  );
  workspace.view(row + 8 * x.count, taps.length).fill(0);
  const masses = new Float64Array(values.length);
  const areas = new Float64Array(y.count).map(
    (_, r) => x.step * y.step * groundDensity(state, y.first + r * y.step),
  );
  await eachPaced(y.count - 2 * order, Math.ceil(chunkSizes.light / 8 / x.count), job, (r) => {
    workspace.view(alongY, taps.length).set(taps.map((tap, k) => tap * areas[r + k]));
    loops.weighRows(samples + 8 * r * x.count, x.count, alongY, taps.length, row, x.count);
    loops.weighRows(row, 1, alongX, taps.length, sharp, x.count);
    masses.set(workspace.view(sharp, x.count - 2 * order), (r + order) * x.count + order);
  });
  workspace.top = top;
  return masses;
}

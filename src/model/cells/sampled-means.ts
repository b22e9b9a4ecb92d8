import type { Job } from '../../engine/job.js';
import { pointsOf } from '../../geometry/points.js';
import type { Targets } from '../../geometry/targets.js';
import { gaussLegendre } from '../../support/quadrature.js';
import { kernelEstimate } from '../kernel-estimate.js';
import { cellAreaAt, type Layer, rowAreas } from './layer.js';

/** The grid's targets, each moved to the same fractional place in its cell. */
async function movedTargets(job: Job, { state, grid }: Layer, across: number, up: number): Promise<Targets> {
  const { targets, cellIndices = [], width } = grid;
  if (targets.kind === 'grid') {
    const { x, y } = targets;
    return {
      kind: 'grid',
      x: { ...x, first: x.first + (across - 0.5) * x.step },
      y: { ...y, first: y.first + (up - 0.5) * y.step },
    };
  }
  const axes = state.points.axes.map(() => new Float64Array(cellIndices.length));
  for (let i = 0; i < cellIndices.length; i++) {
    const place = grid.planar((cellIndices[i] % width) + across, Math.floor(cellIndices[i] / width) + up);
    for (let a = 0; a < axes.length; a++) axes[a][i] = place[a];
    if (i % 16384 === 0) await job.pause();
  }
  return { kind: 'points', points: pointsOf(axes) };
}

/** The cell means of kernels that are wide against a cell, by a Gauss–Legendre rule of `size` nodes a side. */
export async function sampledMeans(job: Job, layer: Layer, size: number): Promise<Float64Array> {
  const { state, model, grid } = layer;
  const { width, height, cellIndices } = grid;
  const [across, up] = [gaussLegendre(size), gaussLegendre(state.dimension === 1 ? 1 : size)];
  const means = new Float64Array(width * height);
  const areas = rowAreas(layer);
  const passes = size * up.nodes.length;
  for (let pass = 0; pass < passes; pass++) {
    const [c, r] = [pass % size, Math.floor(pass / size)];
    const part = job;
    const targets = await movedTargets(part, layer, across.nodes[c], up.nodes[r]);
    const values = await kernelEstimate(part, state, { ...model, edge: 'none' }, targets);
    const shares = areas.map(
      (area, row) => (across.weights[c] * up.weights[r] * cellAreaAt(layer, row + up.nodes[r])) / area,
    );
    for (let i = 0; i < values.length; i++) {
      const cell = cellIndices ? cellIndices[i] : i;
      means[cell] += shares[(cell / width) | 0] * values[i];
    }
  }
  return means;
}

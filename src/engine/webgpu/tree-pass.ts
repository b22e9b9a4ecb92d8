import { tree } from '../../generated/shaders.js';
import { leafSize } from '../../geometry/leaf-size.js';
import { levelStarts } from '../../geometry/point-tree.js';
import { stretchOf } from '../control.js';
import { leavesOneOut, type Problem, treeShare } from '../plan/problem.js';
import { finite, kernelVariant, rimParams, type Stage } from './stage.js';

/** Sums below this, in amplitudes, are beyond float32's exponential. The host works them out in float64. */
export const leastTrusted = 1e-10;

/**
 * Walks the tree for every target, or after a lattice for those whose sums are below `trusted`.
 * `pairs` is about how many sources a target visits.
 */
export async function runTree(
  stage: Stage,
  problem: Problem,
  base: number,
  pairs: number,
  trusted = -1,
): Promise<void> {
  const { gpu, sources, count, sums, values, quads } = stage;
  const { kernel, targets, bandwidth, planes, floor, control } = problem;
  const { count: sourceCount, axes } = sources.points;
  const shifted = stage.logs && kernel.kind === 'gaussian';
  const starts = levelStarts(sourceCount);
  const pass = {
    shader: tree,
    variant: { ...kernelVariant(kernel, axes.length), shifted, quads, leafSize },
    params: {
      ...rimParams(stage, problem),
      base,
      count,
      sourceCount,
      channels: planes - 1,
      topLevel: starts.length - 2,
      leaveOneOut: Number(leavesOneOut(targets)),
      levelStarts: starts,
      inverseBandwidth: sources.frame.unit / bandwidth,
      share: treeShare(problem),
      floor: finite(Math.max(floor, leastTrusted)),
      trusted,
    },
    bindings: [
      sources.geometry.places,
      sources.scalings.buffer,
      stage.targets(),
      await sources.tree(stretchOf(control, 0, 0)),
      sums,
      values,
    ],
    invocations: count,
    work: (2000 + 8 * pairs) * (1 + quads / 2),
  };
  await gpu.run(pass, control);
}

/** Flags with −1 the sums that float32 could not settle, and says whether there are any. */
export function flagUnsettled(sums: Float32Array, floor: number): boolean {
  const least = floor < leastTrusted ? leastTrusted : -1;
  let found = false;
  for (let i = 0; i < sums.length; i++) {
    if (sums[i] >= least) sums[i] = Math.max(sums[i], 0);
    else {
      sums[i] = -1;
      found = true;
    }
  }
  return found;
}

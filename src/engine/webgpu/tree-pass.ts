import { tree } from '../../generated/shaders.js';
import { leafSize } from '../../geometry/leaf-size.js';
import { levelStarts } from '../../geometry/point-tree.js';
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
  const { targets, bandwidth, planes, floor, control } = problem;
  const sourceCount = sources.sources.points.count;
  const starts = levelStarts(sourceCount);
  const pass = {
    shader: tree,
    variant: { ...kernelVariant(problem), quads, leafSize },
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
    bindings: [sources.places, sources.scalings, stage.targets(), await sources.tree(control), sums, values],
    invocations: count,
    work: (2000 + 8 * pairs) * (1 + quads / 2),
  };
  await gpu.run(pass, control);
}

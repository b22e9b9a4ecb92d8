import { tree } from '../../generated/shaders.js';
import { levelStarts } from '../../geometry/point-tree.js';
import { leavesOneOut, type Problem } from '../plan/problem.js';
import { finite, kernelVariant, rimFloats, type Stage } from './stage.js';

/** Sums below this, in heights, are beyond float32's exponential. The host works them out in float64. */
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
  const { targets, bandwidth, tolerance, planes, floor, control } = problem;
  const sourceCount = sources.sources.points.count;
  const starts = levelStarts(sourceCount);
  const leaveOneOut = Number(leavesOneOut(targets));
  const share = control.algorithm === 'direct' ? 0 : tolerance / 8;
  const pass = {
    label: 'tree',
    shader: tree,
    variant: { ...kernelVariant(problem), quads },
    words: [
      base,
      count,
      sourceCount,
      planes - 1,
      starts.length - 2,
      leaveOneOut,
      ...starts,
      ...Array<number>(32 - starts.length).fill(0),
    ],
    floats: [
      sources.frame.unit / bandwidth,
      ...rimFloats(stage, problem),
      share,
      finite(Math.max(floor, leastTrusted)),
      trusted,
    ],
    bindings: [sources.places, sources.marks, stage.targets(), await sources.tree(control), sums, values],
    invocations: count,
    work: (2000 + 8 * pairs) * (1 + quads / 2),
  };
  await gpu.run(pass, control);
}

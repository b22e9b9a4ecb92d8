import { pointTreeOf, preparePointTree } from '../../geometry/point-tree.js';
import { targetCount } from '../../geometry/targets.js';
import { stretchOf } from '../control.js';
import { type Costs, treeCost } from './costs.js';
import { everywhere, findRuns } from './find-runs.js';
import type { LatticePlan } from './lattice.js';
import { planLattice } from './plan-lattice.js';
import type { Problem } from './problem.js';
import { targetFinder } from './target-finder.js';

export type Choice =
  | { readonly algorithm: 'direct' }
  | { readonly algorithm: 'tree'; readonly pairs: number }
  | { readonly algorithm: 'lattice'; readonly pairs: number; readonly plan: LatticePlan };

/** Beyond this many sources the tree's expansions, which its estimated cost leaves out, always win. */
const mostForDirect = 16384;

/** About how many pairs are within the kernel's reach. */
function nearPairs({ sources, targets, kernel, bandwidth }: Problem, costs: Costs): number {
  const reach = bandwidth * (kernel.kind === 'gaussian' ? costs.treeReach : 1);
  const { pairs } = findRuns(pointTreeOf(sources.points), everywhere, reach, sources.scales);
  if (targets.kind === 'sources') return pairs;
  // Cauchy and Schwarz's bound, which is tight where the targets cluster as the sources do.
  return Math.sqrt(pairs * targetFinder(targets, sources.points)(everywhere, reach).pairs);
}

/**
 * The rule for both fast back ends: the cheapest of every pair, the tree, and for Gaussians on the line or in
 * the plane, lattices. A forced 'lattice' means the tree where there can be no lattice.
 */
export async function chooseAlgorithm(
  problem: Problem,
  costs: Costs,
  { lattices = true } = {},
): Promise<Choice> {
  const { sources, targets, kernel, planes, control } = problem;
  if (control.algorithm === 'direct') return { algorithm: 'direct' };
  const count = targetCount(targets, sources.points);
  await preparePointTree(sources.points, stretchOf(control, 0, 0));
  if (targets.kind === 'points') await preparePointTree(targets.points, stretchOf(control, 0, 0));
  const pairs = nearPairs(problem, costs);
  const byTree = treeCost(costs, count, pairs, planes);
  const byDirect =
    control.algorithm === 'auto' && costs.directPair && planes === 1 && sources.points.count <= mostForDirect
      ? count * sources.points.count * costs.directPair
      : Infinity;

  const budget = control.algorithm === 'lattice' ? Infinity : Math.min(byTree, byDirect);
  const possible = lattices && kernel.kind === 'gaussian' && sources.points.axes.length < 3;
  if (possible && control.algorithm !== 'tree' && budget > 2 * costs.latticeSetup) {
    const plan = await planLattice(problem, costs, budget);
    if (plan) return { algorithm: 'lattice', pairs, plan };
  }
  return byDirect < byTree ? { algorithm: 'direct' } : { algorithm: 'tree', pairs };
}

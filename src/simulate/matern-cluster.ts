import { containment } from '../geometry/window/contains.js';
import { nonNegative, positiveNumber } from '../support/options.js';
import type { Random } from '../support/random.js';
import { checkPoints, checkProposals, collect, uniformProposals } from './poisson-points.js';
import { simulatedPattern, type SimulatedPattern } from './simulated-pattern.js';
import { type Region, type SimulationOptions, startSimulation } from './simulation.js';

export interface MaternClusterOptions extends SimulationOptions {
  /** κ: the intensity of the cluster centres. */
  readonly parentIntensity: number;
  /** ν: the mean number of points in a cluster. */
  readonly clusterSize: number;
  readonly radius: number;
}

function inBall(centre: readonly number[], radius: number, random: Random): number[] {
  for (;;) {
    const offset = centre.map(() => 2 * random.uniform() - 1);
    if (offset.reduce((square, each) => square + each * each, 0) <= 1) {
      return offset.map((each, a) => centre[a] + radius * each);
    }
  }
}

/**
 * Matérn's (1986) cluster process, of intensity κν: each point of a Poisson process has a Poisson number of
 * daughters, uniform in a ball about it. Parents outside the window count.
 *
 * Only clusters that reach the window are drawn (Brix and Kendall 2002). Give every daughter a time of birth from
 * 0 to ν. A cluster is proposed through one daughter in the window, and is kept if she is its first there.
 */
export function maternCluster(window: Region, options: MaternClusterOptions): SimulatedPattern {
  const own = ['parentIntensity', 'clusterSize', 'radius'];
  const simulation = startSimulation('maternCluster', window, options, own);
  const { area, random } = simulation;
  const size = nonNegative('clusterSize', options.clusterSize);
  const intensity = nonNegative('parentIntensity', options.parentIntensity) * size;
  const radius = positiveNumber('radius', options.radius);
  const expected = intensity * area.window.size;
  checkPoints(expected);
  // In a ball much larger than the window, most daughters are drawn in vain.
  checkProposals(Math.max(1, expected) * Math.min(size, (2 * radius) ** area.dimension / area.window.size));

  const contains = containment(area.window);
  const axes = collect(area.dimension, (visit) => {
    uniformProposals(area.window)(intensity, random, (proposed) => {
      const parent = inBall(proposed, radius, random);
      const birth = size * random.uniform();
      for (let time = -Math.log(random.uniform()); time < size; time -= Math.log(random.uniform())) {
        const sister = inBall(parent, radius, random);
        if (!contains(sister[0], sister[1] ?? 0, sister[2])) continue;
        if (time < birth) return;
        visit(sister);
      }
      visit(proposed);
    });
  });
  return simulatedPattern(simulation, axes);
}

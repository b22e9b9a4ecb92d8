// A fitted mixture's intensity in a box, from its formula. It shares no sums with the library.
import { fitMixture } from '../../src/bandwidth/multiscale/fit-mixture.js';
import { resolveMultiscale } from '../../src/bandwidth/multiscale/options.js';
import { runJob } from '../../src/engine/run-job.js';
import { stepsPerRung } from '../../src/model/mixture.js';
import { inInputOrder, stateOf } from '../../src/pattern/state.js';
import { normalMass } from '../../src/support/special.js';

/** Every kernel of the mixture that this back end fits: its point's index and position, its σ and its mass. */
export async function kernelsOf(pattern, on) {
  const state = stateOf(pattern);
  const { mixture } = await runJob(state, on, { stages: [] }, (job) =>
    fitMixture(job, state, resolveMultiscale(state, true)),
  );
  const { x, y, z, weight } = pattern.columns();
  const kernels = mixture.parts.flatMap(({ rung, neighbours, share }) => {
    const levels = neighbours && inInputOrder(state, mixture.levels.get(neighbours));
    return Array.from(x).flatMap((_, index) => {
      const level = levels ? Math.min(rung, levels[index] / stepsPerRung) : rung;
      const wider = levels ? Math.floor(level) : level;
      const position = [x, y, z].filter(Boolean).map((axis) => axis[index]);
      const mass = share * (weight?.[index] ?? 1);
      return [
        { index, position, sigma: mixture.widest / 2 ** wider, mass: mass * (1 - (level - wider)) },
        { index, position, sigma: mixture.widest / 2 ** (wider + 1), mass: mass * (level - wider) },
      ];
    });
  });
  return { kernels: kernels.filter(({ mass }) => mass > 0), flatShare: mixture.flatShare };
}

/** A kernel's locally corrected value in the unit box: at a place, or averaged over the `side` about it. */
export function kernelValue({ position, sigma, mass }, place, side = 0) {
  return position.reduce((value, centre, a) => {
    const offset = (place[a] - centre) / sigma;
    const along = side
      ? normalMass(offset - side / 2 / sigma, offset + side / 2 / sigma) / side
      : Math.exp((-offset * offset) / 2) / (sigma * Math.sqrt(2 * Math.PI));
    return (value * along) / normalMass(-centre / sigma, (1 - centre) / sigma);
  }, mass);
}

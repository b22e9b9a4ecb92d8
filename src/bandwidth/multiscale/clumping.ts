import type { Points } from '../../geometry/points.js';
import { gaussian, kernelPeak } from '../../kernels/kernel.js';
import { stepsPerRung } from '../../model/mixture.js';
import type { Ladder } from './ladder.js';

const sampleSize = 5000;
/** In spatial order, a site's nearest neighbour is mostly within this many places of it. */
const lookAround = 2;
/** A neighbour is close if a ball out to it should hold this many sites. By chance about that share of them are. */
const closeCount = 0.1;
/** Ten standard errors over that share, which leaves room for peaks that the kernels flatten. */
const clumpedShare = 0.14;

/**
 * Whether sites have close neighbours far more often than they would under a smooth intensity. It looks below the
 * scale of the kernels at `levels`, which have that many `neighbours`, and costs next to nothing.
 */
export function isClumped(sites: Points, ladder: Ladder, neighbours: number, levels: Uint16Array): boolean {
  const [{ axes, count }, { dimension }] = [sites, ladder];
  const unitBall = 1 / kernelPeak({ kind: 'beta', gamma: 0 }, dimension);
  const perBall = neighbours * unitBall * kernelPeak(gaussian, dimension);
  let close = 0;
  for (let k = 0; k < sampleSize; k++) {
    const j = lookAround + Math.floor((k * (count - 2 * lookAround)) / sampleSize);
    let least = Infinity;
    for (let i = j - lookAround; i <= j + lookAround; i++) {
      let squared = 0;
      for (const axis of axes) squared += ((axis[i] - axis[j]) / ladder.widest) ** 2;
      if (i !== j && squared < least) least = squared;
    }
    const inBandwidths = Math.sqrt(least) * 2 ** (levels[Math.floor(j / ladder.bunchSize)] / stepsPerRung);
    if (perBall * inBandwidths ** dimension < closeCount) close++;
  }
  return close > clumpedShare * sampleSize;
}

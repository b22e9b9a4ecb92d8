import type { NeighbourSweep } from '../../engine/ladder-steps.js';
import type { Part } from '../../model/mixture.js';
import type { Ladder } from './ladder.js';

/** A part that the mixture may use, and what speaks against it. */
export interface Candidate extends Omit<Part, 'share'> {
  /** The smoother's trace over the number of sites: 0 for a flat map, and 1 for a spike on every site. */
  readonly freedom: number;
  /** The share of the sites that have no neighbour under its kernels. */
  readonly lone: number;
  /** Whether it draws pinpricks: kernels far narrower than the gaps about their sites. */
  readonly pinpricks?: boolean;
}

/** A kernel with this many neighbours has σ of 0.6 times the distance to a single one, so it makes no dot. */
export const fewestNeighbours = 1 / 4;
/** Numbers of neighbours go in steps of four, which in the plane is one rung. */
const neighbourStep = 4;
const mostNeighbourParts = 5;
/** Once under this share of the sites has a neighbour, a rung is below the precision of the coordinates. */
const leastAccompanied = 0.01;

/** A kernel this many rungs below the one that reaches a neighbour stands 16 times as high. This share of them shows. */
const [pinprickRungs, pinprickShare] = [2, 0.02];

/** The numbers of neighbours to sweep for, from `fewest` up. */
export function wantedNeighbours(fewest: number, siteCount: number): number[] {
  const first = Math.max(fewest, neighbourStep);
  const steps = Array.from({ length: mostNeighbourParts }, (_, i) => first * neighbourStep ** i);
  return [...new Set([fewest, ...steps.filter((neighbours) => neighbours <= siteCount / neighbourStep)])];
}

/**
 * Three kinds of part: one σ for all sites; one σ, widened where it would leave a site with under the fewest
 * neighbours; and for each site the σ with a given number of neighbours.
 */
export function candidatesOf({ count, levels, rungs }: NeighbourSweep): Candidate[] {
  const [fewest, ...others] = levels.keys();
  const last = rungs.length - 1;
  const byRung = rungs.flatMap(({ accompanied, freedom, lone }, rung): Candidate[] => {
    const alone = count - accompanied;
    const pinpricks = rungs[rung - pinprickRungs]?.accompanied < (1 - pinprickShare) * count;
    const fixed = { rung, freedom: (freedom + alone) / count, lone: lone / count, pinpricks };
    if (alone === 0) return [fixed];
    const widened = { rung, neighbours: fewest, freedom: (freedom + alone / (1 + fewest)) / count, lone: 0 };
    const resolved = fewest === fewestNeighbours && accompanied >= leastAccompanied * count;
    return resolved || rung === 0 ? [fixed, widened] : [widened];
  });
  const byNeighbours = others.map((neighbours) => ({
    rung: last,
    neighbours,
    freedom: 1 / (1 + neighbours),
    lone: 0,
  }));
  return [...byRung, ...byNeighbours];
}

/** A rung with this share has the bandwidths half-way to its neighbours tried too. */
const leadingShare = 0.15;

/** Where one σ suits a whole pattern, missing it by half an octave costs a few hundredths of a nat. */
export function halfRungs(
  ladder: Ladder,
  candidates: readonly Candidate[],
  shares: ArrayLike<number>,
): Candidate[] {
  const fixed = candidates.filter(({ neighbours }) => neighbours === undefined);
  return fixed.slice(1).flatMap((narrow, i) => {
    const wide = fixed[i];
    const rung = wide.rung + 0.5;
    if (
      rung > ladder.lastRung ||
      Math.max(shares[candidates.indexOf(wide)], shares[candidates.indexOf(narrow)]) < leadingShare
    )
      return [];
    const [freedom, lone] = [Math.sqrt(wide.freedom * narrow.freedom), (wide.lone + narrow.lone) / 2];
    return [{ rung, freedom, lone, pinpricks: wide.pinpricks }];
  });
}

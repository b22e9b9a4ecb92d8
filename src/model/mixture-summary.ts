import type { PatternState } from '../pattern/state.js';
import { type Mixture, type Part, stepsPerRung } from './mixture.js';

/** One part of a multiscale estimate, as results describe it. */
export interface MixturePart {
  /** An even map; one σ for every point; or for each point the σ at which it has `neighbours` others. */
  kind: 'flat' | 'fixed' | 'neighbours';
  /** Of the mass. The shares sum to 1. */
  share: number;
  /** σ, or the geometric mean σ where it varies. The flat part counts as the window's diagonal. */
  bandwidth: number;
  /** The smoothed number of other sites under each kernel, Σ exp(−r² / 2σ²), unless that needs a σ below `narrowest`. */
  neighbours?: number;
  narrowest?: number;
}

function meanRung(
  { weights, totalWeight }: PatternState,
  { levels }: Mixture,
  { rung, neighbours }: Part,
): number {
  if (neighbours === undefined) return rung;
  const column = levels.get(neighbours)!;
  const most = rung * stepsPerRung;
  let total = 0;
  for (let j = 0; j < column.length; j++) {
    const level = column[j] < most ? column[j] : most;
    total += weights ? (weights[j] / totalWeight) * level : level;
  }
  return total / (weights ? 1 : column.length) / stepsPerRung;
}

/** The parts from the widest to the narrowest, and their mass-weighted geometric mean σ. */
export function describeMixture(
  state: PatternState,
  mixture: Mixture,
): { mixture: MixturePart[]; bandwidth: number } {
  const { widest, flatShare } = mixture;
  const parts = mixture.parts.map((part): MixturePart => {
    const { share, neighbours, rung } = part;
    const bandwidth = widest / 2 ** meanRung(state, mixture, part);
    if (neighbours === undefined) return { kind: 'fixed', share, bandwidth };
    return { kind: 'neighbours', share, bandwidth, neighbours, narrowest: widest / 2 ** rung };
  });
  parts
    .sort((a, b) => b.bandwidth - a.bandwidth)
    .unshift({ kind: 'flat', share: flatShare, bandwidth: 2 * widest });
  const meanLog = parts.reduce((total, { share, bandwidth }) => total + share * Math.log(bandwidth), 0);
  return { mixture: parts, bandwidth: Math.exp(meanLog) };
}

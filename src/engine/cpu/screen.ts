import { kernelDeviation } from '../../kernels/kernel.js';
import type { Backend, Control, ScreenRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { mergeNeighbours, mergingPays } from '../merge-neighbours.js';
import { firstCandidate, type RungEstimate, rungSpacing, standardErrors } from '../screening.js';
import { estimateTotal, stratify } from './strata.js';

/** The sample starts small, and grows by this factor whenever it cannot tell on which side T is. */
const [fewestStrata, strataGrowth, mostStrata] = [512, 6, 110_000];
/** With fewer points to a stratum, a sample saves too little over the full sums. */
const leastStratumSize = 16;
/** The sums' errors cancel in T, apart from terms that are cut off, which can only overstate it. */
const tolerance = 1e-2;
/** Covers what is left of those errors. */
const leastMargin = 3e-4;
/** Merging narrows the kernels by up to 2%, which moves T by this share of its change over a rung. */
const mergingShare = 0.06;
/** Sources are merged within this share of their kernels' standard deviation. */
const mergeSpan = 0.3;
/** How many rungs will come is not known, so each leaves this share of the progress that is left. */
const progressLeft = 0.85;

/** Screening on the calling thread: rung by rung, from a stratified sample, over merged sources. */
export async function screenOnHost(
  backend: Pick<Backend, 'sums'>,
  { sources, kernel, lowest, size }: ScreenRequest,
  control: Control,
): Promise<RungEstimate[]> {
  const manyStrata = Math.min(mostStrata, sources.points.count / leastStratumSize);
  let strataCount = fewestStrata;
  let strata = await stratify(stretchOf(control, 0, 0), sources, strataCount);
  const deviation = kernelDeviation(kernel, sources.points.axes.length);
  const estimates: RungEstimate[] = [];
  for (let merged = sources, step = 0; ; step++) {
    const done = 1 - progressLeft ** step;
    const rough = { ...stretchOf(control, done, done), tolerance };
    const bandwidth = lowest * Math.exp((estimates.length + 1) * rungSpacing);
    const span = mergeSpan * deviation * bandwidth;
    if (mergingPays(merged, span)) merged = await mergeNeighbours(rough, merged, span);
    const targets = { kind: 'points', points: strata.points } as const;
    const [sums] = await backend.sums({ sources: merged, kernel, bandwidths: [bandwidth], targets }, rough);
    const { total, error } = estimateTotal(strata, sums, sources.weights);
    const value = Math.log(total / size);
    const change = Math.abs(value - (estimates.at(-1)?.value ?? 0));
    const margin = leastMargin + mergingShare * change + (standardErrors * error) / total;
    estimates.push({ at: Math.log(bandwidth), value, margin });
    const candidate = firstCandidate(estimates);
    if (candidate === estimates.length - 1 && value < margin && strataCount < manyStrata) {
      strataCount = Math.min(manyStrata, strataGrowth * strataCount);
      strata = await stratify(rough, sources, strataCount);
      estimates.pop();
    } else if (candidate >= 0 && candidate < estimates.length - 1) return estimates;
  }
}

import { preparePointTree } from '../../geometry/point-tree.js';
import type { Points } from '../../geometry/points.js';
import { kernelDeviation, kernelPeak } from '../../kernels/kernel.js';
import { cached } from '../../support/cache.js';
import type { Backend, Control, ScreenRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { mergeNeighbours, mergingPays, roomForGroups } from '../merge-neighbours.js';
import { firstCandidate, type RungEstimate, rungSpacing, standardErrors } from '../screening.js';
import { claimsOf, estimateTotal, stratify } from './strata.js';

/** The sample starts small, and grows by this factor whenever it cannot tell on which side T is. */
const [fewestStrata, strataGrowth, mostStrata] = [512, 6, 110_000];
/** With fewer points to a stratum, a sample saves too little over the full sums. */
const leastStratumSize = 16;
/** The sums' errors cancel in T, apart from terms that are cut off, which can only overstate it. */
const tolerance = 1e-2;
/** Covers what is left of those errors. */
const leastMargin = 3e-4;
/** Sources are merged within these shares of their kernels' deviation: coarsely while they are many, and so dear. */
const mergeSpans = { coarse: 0.7, fine: 0.3 };
const manySources = 50_000;
/** Merging within 0.3 narrows the kernels by up to 2%, or 0.06 of a rung. That grows as the span's square. */
const rungsPerSquaredSpan = 0.06 / 0.3 ** 2;
/** How many rungs will come is not known, so each leaves this share of the progress that is left. */
const progressLeft = 0.85;

const rooms = new WeakMap<object, WeakMap<Points, Float64Array[]>>();

/** Groups never outnumber the members before them, so one room serves every merge of these points in a call. */
function roomFor(backend: object, points: Points): Float64Array[] {
  const own = cached(rooms, backend, () => new WeakMap());
  return cached(own, points, () => roomForGroups(points.count, points.axes.length));
}

/** Screening on the calling thread: rung by rung, from a stratified sample, over merged sources. */
export async function screenOnHost(
  backend: Pick<Backend, 'sums'>,
  { sources, kernel, lowest, size }: ScreenRequest,
  control: Control,
  dimension = sources.points.axes.length,
): Promise<RungEstimate[]> {
  const manyStrata = Math.min(mostStrata, sources.points.count / leastStratumSize);
  let strataCount = fewestStrata;
  await preparePointTree(sources.points, stretchOf(control, 0, 0));
  const claims = claimsOf(sources, dimension);
  await control.pause(0);
  let strata = stratify(claims, strataCount);
  const deviation = kernelDeviation(kernel, dimension);
  const estimates: RungEstimate[] = [];
  const room = roomFor(backend, sources.points);
  for (let merged = sources, mergedSpan = 0, floor = 0, step = 0; ; step++) {
    const done = 1 - progressLeft ** step;
    const rough = { ...stretchOf(control, done, done), tolerance };
    const bandwidth = lowest * Math.exp((estimates.length + 1) * rungSpacing);
    const isCoarse = kernel.kind === 'gaussian' && merged.points.count > manySources;
    const span = mergeSpans[isCoarse ? 'coarse' : 'fine'] * deviation * bandwidth;
    // The first merge also spares a tree over all the sources, so it pays a rung sooner.
    if (span > mergedSpan && mergingPays(merged, step === 0 && isCoarse ? Math.SQRT2 * span : span)) {
      merged = await mergeNeighbours(rough, merged, span, room);
      mergedSpan = span;
    }
    const targets = { kind: 'points', points: strata.points } as const;
    const [sums] = await backend.sums(
      { sources: merged, kernel, bandwidths: [bandwidth], targets, floor },
      rough,
    );
    const { total, error, typicalSum } = estimateTotal(
      strata,
      sums,
      kernelPeak(kernel, dimension) / bandwidth ** dimension,
    );
    // No sum falls by more than this over a rung.
    floor = typicalSum / Math.exp(dimension * rungSpacing) || 0;
    const value = Math.log(total / size);
    const change = Math.abs(value - (estimates.at(-1)?.value ?? 0));
    const narrowing =
      rungsPerSquaredSpan * Math.max(mergeSpans.fine, mergedSpan / (deviation * bandwidth)) ** 2;
    const margin = leastMargin + narrowing * change + (standardErrors * error) / total;
    estimates.push({ at: Math.log(bandwidth), value, margin });
    const candidate = firstCandidate(estimates);
    if (candidate === estimates.length - 1 && value < margin && strataCount < manyStrata) {
      strataCount = Math.min(manyStrata, strataGrowth * strataCount);
      strata = stratify(claims, strataCount);
      estimates.pop();
    } else if (candidate >= 0 && candidate < estimates.length - 1) return estimates;
  }
}

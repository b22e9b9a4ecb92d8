import { groupsOf, type Members } from '../../engine/group-tree.js';
import type { Job } from '../../engine/job.js';
import {
  type HeldOutFold,
  type HeldOutRequest,
  type RungTerm,
  stepsPerRung,
} from '../../engine/ladder-steps.js';
import { gaussian } from '../../kernels/kernel.js';
import { positiveIndices, sum } from '../../support/arrays.js';
import { cached } from '../../support/cache.js';
import type { Candidate } from './candidates.js';
import { sweepNeighbours } from './neighbour-sweep.js';

/** The points at `levels` that put weight on a term's rung, with that weight. They are written to `room`. */
function membersOf(
  training: Float64Array,
  levels: Uint16Array,
  { rung, ends }: RungTerm,
  { weights, indices }: Members,
): Members {
  const here = rung * stepsPerRung;
  const [before, after] = [here - stepsPerRung, ends ? 2 ** 16 : here + stepsPerRung];
  let count = 0;
  for (let j = 0; j < levels.length; j++) {
    const level = levels[j];
    if (level <= before || level >= after || training[j] === 0) continue;
    weights[j] =
      ends && level > here ? training[j] : training[j] * (1 - Math.abs(level - here) / stepsPerRung);
    indices[count++] = j;
  }
  return { weights, indices: indices.subarray(0, count) };
}

/** Writes one fold's values of each term to `into`. */
async function fillFold(
  job: Job,
  { ladder, wanted, terms }: HeldOutRequest,
  fold: HeldOutFold,
  into: readonly Float64Array[],
): Promise<void> {
  const { window, tree, widest, mergeSpan } = ladder;
  const { sizes, weights } = fold.training();
  const sweep = wanted.length > 0 ? await sweepNeighbours(job, { ladder, sizes, wanted }) : undefined;
  const targets = { kind: 'points', points: fold.places } as const;
  const flat = sum(weights) / window.size;
  const everyone = { weights, indices: positiveIndices(weights) };
  const room = { weights: new Float64Array(weights.length), indices: new Uint32Array(weights.length) };

  for (const [t, term] of terms.entries()) {
    const { rung, neighbours } = term;
    const members = neighbours ? membersOf(weights, sweep!.levels.get(neighbours)!, term, room) : everyone;
    if (members.indices.length === 0) continue;
    const sources = await groupsOf(job, tree, members, mergeSpan / 2 ** rung);
    const request = { sources, kernel: gaussian, bandwidths: [widest / 2 ** rung], targets, floor: flat };
    const sums = await job.correctedSum(request, window);
    for (let i = 0; i < sums.length; i++) into[t][i] = sums[i] / flat;
  }
}

async function termsOnHost(job: Job, request: HeldOutRequest): Promise<Float64Array[]> {
  const count = sum(request.folds.map(({ places }) => places.count));
  const values = request.terms.map(() => new Float64Array(count));
  let start = 0;
  for (const fold of request.folds) {
    const rest = values.map((column) => column.subarray(start));
    await fillFold(job, request, fold, rest);
    start += fold.places.count;
  }
  return values;
}

/** The terms that candidates are made of, and each candidate's indices among them. Many share their wider rungs. */
function termsOf(candidates: readonly Candidate[]): { terms: RungTerm[]; parts: number[][] } {
  const [terms, known] = [[] as RungTerm[], new Map<string, number>()];
  const indexOf = (term: RungTerm): number =>
    cached(known, `${term.rung} ${term.neighbours} ${term.ends}`, () => terms.push(term) - 1);
  const parts = candidates.map(({ rung, neighbours }) => [
    ...Array.from({ length: neighbours ? rung : 0 }, (_, wider) =>
      indexOf({ rung: wider, neighbours, ends: false }),
    ),
    indexOf({ rung, neighbours, ends: true }),
  ]);
  return { terms, parts };
}

function added(columns: readonly Float64Array[]): Float64Array {
  const total = columns[0].slice();
  for (const column of columns.slice(1)) for (let i = 0; i < total.length; i++) total[i] += column[i];
  return total;
}

/**
 * Each candidate over the flat map, at the places of one fold after another. A fold's parts are built from its training
 * sites alone, their numbers of neighbours included.
 */
export async function heldOutValues(
  job: Job,
  { ladder, folds, wanted }: Omit<HeldOutRequest, 'terms'>,
  candidates: readonly Candidate[],
): Promise<Float64Array[]> {
  if (folds.length === 0 || candidates.length === 0) return candidates.map(() => new Float64Array(0));
  const { terms, parts } = termsOf(candidates);
  // No part is narrower than this, so the folds' sweeps need go no further.
  const lastRung = Math.max(...terms.map(({ rung }) => rung));
  const needsLevels = terms.some(({ neighbours }) => neighbours);
  const request = { ladder: { ...ladder, lastRung }, folds, wanted: needsLevels ? wanted : [], terms };
  const values = (await job.heldOutTerms(request)) ?? (await termsOnHost(job, request));
  return parts.map((indices) => added(indices.map((t) => values[t])));
}

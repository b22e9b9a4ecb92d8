import type { Job } from '../engine/job.js';
import type { Smoother } from '../estimators/smoother.js';
import { countLabels } from '../pattern/marks.js';
import type { Categories } from '../pattern/state.js';
import { inChunks } from '../support/pace.js';
import type { Random } from '../support/random.js';

/** A type code for each point: the observed ones, or those of one simulation. */
export type Labelling = Uint32Array;

/** The observed types, dealt out anew among the points (Fisher and Yates). */
export function permute(observed: Labelling, random: Random): Labelling {
  const codes = observed.slice();
  for (let i = codes.length - 1; i > 0; i--) {
    const j = random.below(i + 1);
    const code = codes[i];
    codes[i] = codes[j];
    codes[j] = code;
  }
  return codes;
}

/** A type for each point, drawn from `probabilities`, which has one row for each point. */
export function draw(probabilities: Float64Array, typeCount: number, random: Random): Labelling {
  const codes = new Uint32Array(probabilities.length / typeCount);
  for (let i = 0; i < codes.length; i++) {
    let code = 0;
    for (let left = random.uniform(); code < typeCount - 1; code++) {
      if ((left -= probabilities[i * typeCount + code]) < 0) break;
    }
    codes[i] = code;
  }
  return codes;
}

/** The values of a block of rows, 256 KiB, stay in the cache while each labelling goes over them. */
const valuesPerBlock = 2 ** 15;

/**
 * The type probabilities under many labellings, from one pass over the geometry. Hands `visit` each target
 * that the kernel reaches, with type k of labelling s at s · typeCount + k. Returns each target's log sum.
 */
export async function visitProbabilities(
  job: Job,
  smoother: Smoother,
  { labels }: Categories,
  labellings: readonly Labelling[],
  visit: (target: number, probabilities: Float64Array) => void,
): Promise<Float64Array> {
  const typeCount = labels.length;
  // The commonest type needs no channel, as the probabilities sum to 1.
  const counts = countLabels({ labels, codes: labellings[0] });
  const implied = counts.reduce((best, count, k) => (count > counts[best] ? k : best), 0);
  const channels = labellings.length * (typeCount - 1);
  const { count } = smoother.sources.points;
  const values = new Float64Array(count * channels);
  const blockRows = Math.ceil(valuesPerBlock / channels);
  await inChunks(count, blockRows, job, (from, to) => {
    for (let s = 0; s < labellings.length; s++) {
      const codes = labellings[s];
      for (let j = from, at = from * channels + s * (typeCount - 1); j < to; j++, at += channels) {
        if (codes[j] !== implied) values[at + (codes[j] > implied ? codes[j] - 1 : codes[j])] = 1;
      }
    }
  });

  const { means, logSums } = await job.means({ ...smoother, channels, values });
  const row = new Float64Array(labellings.length * typeCount);
  await inChunks(logSums.length, blockRows, job, (from, to) => {
    for (let i = from; i < to; i++) {
      if (logSums[i] === -Infinity) continue;
      for (let first = 0, channel = i * channels; first < row.length; first += typeCount) {
        let rest = 1;
        for (let k = 0; k < typeCount; k++) if (k !== implied) rest -= row[first + k] = means[channel++];
        row[first + implied] = rest;
      }
      visit(i, row);
    }
  });
  return logSums;
}

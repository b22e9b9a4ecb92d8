import type { Sources } from '../engine/backend.js';
import type { Job } from '../engine/job.js';
import type { Kernel } from '../kernels/kernel.js';
import { pickPoints, type Points } from '../pattern/points.js';
import { cached, sum } from '../support/arrays.js';
import { rung } from './smallest-root.js';

const sampleSize = 2048;
const runLength = 32;
const standardErrors = 5;

interface Sample {
  readonly indices: number[];
  readonly points: Points;
  /** How many points each sampled one stands for. */
  readonly multiples: number[];
}

const samples = new WeakMap<Points, Sample>();

/** The room that each run of consecutive points takes up, which is about its share of T. */
function runVolumes({ axes, count }: Points): Float64Array {
  const volumes = new Float64Array(Math.ceil(count / runLength));
  for (let run = 0; run < volumes.length; run++) {
    let span = 0;
    for (const axis of axes) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = run * runLength; i < Math.min(count, (run + 1) * runLength); i++) {
        low = Math.min(low, axis[i]);
        high = Math.max(high, axis[i]);
      }
      span = Math.max(span, high - low);
    }
    volumes[run] = span ** axes.length;
  }
  return volumes;
}

/** A systematic sample along the spatial order that favours the sparse places, where T's terms are large. */
function drawSample(points: Points): Sample {
  const volumes = runVolumes(points);
  const total = sum(volumes);
  const [indices, multiples]: number[][] = [[], []];
  let due = 0.5;
  for (let i = 0; i < points.count; i++) {
    const byVolume = total > 0 ? volumes[Math.floor(i / runLength)] / (total * runLength) : 0;
    const chance = Math.min(1, sampleSize * (0.8 * byVolume + 0.2 / points.count));
    due += chance;
    if (due < 1) continue;
    due--;
    indices.push(i);
    multiples.push(1 / chance);
  }
  return { indices, multiples, points: pickPoints(points, indices) };
}

/** The sample's estimate of T, plus several standard errors. */
function upperEstimate({ indices, multiples }: Sample, sums: Float64Array, weights?: Float64Array): number {
  let [total, variance, previous] = [0, 0, 0];
  indices.forEach((index, k) => {
    const weight = weights ? weights[index] : 1;
    const term = weight > 0 ? (multiples[k] * weight) / sums[k] : 0;
    total += term;
    variance += ((1 - 1 / multiples[k]) * (term - previous) ** 2) / 2;
    previous = term;
  });
  return total + standardErrors * Math.sqrt(variance);
}

/**
 * The first rung above `lowest` at which T = Σᵢ 1 / λ̂(xᵢ) could reach `size`. The narrowest bandwidths are the
 * dearest to evaluate in full, and a sample of T's terms shows that most of them fall well short.
 */
export async function skipHopelessBandwidths(
  job: Job,
  sources: Sources,
  kernel: Kernel,
  lowest: number,
  size: number,
): Promise<number> {
  if (sources.points.count < 4 * sampleSize) return lowest;
  const sample = cached(samples, sources.points, () => drawSample(sources.points));
  const targets = { kind: 'points', points: sample.points } as const;
  const tolerance = 1e-3;
  const length = job.batchSize > 1 ? 3 * job.batchSize : 1;
  for (let first = 1; ; first += length) {
    const bandwidths = Array.from({ length }, (_, i) => lowest * Math.exp((first + i) * rung));
    const sums = await job
      .step(first, 10)
      .withTolerance(tolerance)
      .sums({ sources, kernel, bandwidths, targets });
    const hopeful = sums.findIndex(
      (each) => !(upperEstimate(sample, each, sources.weights) < size * (1 - tolerance)),
    );
    if (hopeful >= 0) return bandwidths[hopeful];
  }
}

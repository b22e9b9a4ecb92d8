import { sidesOf } from '../geometry/extent.js';
import { forEachEdge, type Window } from '../geometry/window/window.js';
import type { Pace } from '../support/pace.js';
import { greatestEdgeWeight, type PairCorrection } from './pair-sums.js';

/** Shifts are tabulated along rays, each with this many steps. */
const steps = 512;
/** Ray k of these points along (1 − |p|, p), with p = 2k / finestRays − 1. Only those needed are made. */
const finestRays = 2 ** 16;
/** Rays are never further apart than if there were this many. */
const fewestRays = 32;

/** An edge seen across a ray: it spans `low` to `high`, and is at `start + slope · (across − low)` along it. */
interface Span {
  readonly low: number;
  readonly high: number;
  readonly start: number;
  readonly slope: number;
  readonly sign: number;
}

function spansAcross(window: Window, cos: number, sin: number, step: number): Span[] {
  const [left, bottom] = window.min;
  const along = (x: number, y: number): number => ((x - left) * cos + (y - bottom) * sin) / step;
  const across = (x: number, y: number): number => ((y - bottom) * cos - (x - left) * sin) / step;
  const spans: Span[] = [];
  forEachEdge(window, (x0, y0, x1, y1) => {
    const from = across(x0, y0);
    const to = across(x1, y1);
    if (from === to) return;
    spans.push({
      low: Math.min(from, to),
      high: Math.max(from, to),
      start: from < to ? along(x0, y0) : along(x1, y1),
      slope: (along(x1, y1) - along(x0, y0)) / (to - from),
      sign: Math.sign(to - from),
    });
  });
  return spans.sort((a, b) => a.low - b.low);
}

/**
 * |W ∩ (W + t·u)| / |W| at each step t along the direction u. On a line along u, a shift by t costs each chord
 * t, and gives back ±(t − δ)₊ for any two crossings δ apart. That is integrated exactly across the lines.
 */
function overlapsAlong(window: Window, ray: number, step: number): Float64Array {
  const rise = (2 * ray) / finestRays - 1;
  const length = Math.hypot(1 - Math.abs(rise), rise);
  const spans = spansAcross(window, (1 - Math.abs(rise)) / length, rise / length, step);
  // From step t on, the overlap gains intercepts[t] + t · slopes[t].
  const [gains, intercepts, slopes] = [0, 1, 2].map(() => new Float64Array(steps + 2));
  spans.forEach((first, e) => {
    slopes[0] -= (first.high - first.low) / 2;
    for (let f = e + 1; f < spans.length && spans[f].low < first.high; f++) {
      const second = spans[f];
      const width = Math.min(first.high, second.high) - second.low;
      const before = first.start + first.slope * (second.low - first.low) - second.start;
      const after = Math.abs(before + (first.slope - second.slope) * width);
      const near = Math.min(Math.abs(before), after);
      const far = Math.max(Math.abs(before), after);
      const weight = -first.sign * second.sign * width;
      const past = Math.min(steps + 1, Math.ceil(far));
      for (let t = Math.ceil(near); t < past; t++)
        gains[t] += (weight * (t - near) ** 2) / (2 * (far - near));
      intercepts[past] -= (weight * (near + far)) / 2;
      slopes[past] += weight;
    }
  });
  let [intercept, slope] = [0, 0];
  return gains.subarray(0, steps + 1).map((gain, t) => {
    intercept += intercepts[t];
    slope += slopes[t];
    return 1 + ((gain + intercept + t * slope) * step * step) / window.size;
  });
}

type OverlapTable = Readonly<{ step: number; rays: number[]; rows: Float64Array[] }>;

/** The rays that interpolation needs, and the overlaps along each. */
async function tabulateOverlaps(
  window: Window,
  step: number,
  tolerance: number,
  pace: Pace,
): Promise<OverlapTable> {
  const rays = [0];
  const rows = [overlapsAlong(window, 0, step)];
  /** Adds rays up to `high`, closer together wherever interpolation between them would not do. */
  async function fillTo(high: number, highRow: Float64Array): Promise<void> {
    const [low, lowRow] = [rays[rays.length - 1], rows[rows.length - 1]];
    const middle = (low + high) / 2;
    const row = overlapsAlong(window, middle, step);
    await pace.pause(low / finestRays);
    const isLinear = (share: number, t: number): boolean =>
      Math.abs(share - (lowRow[t] + highRow[t]) / 2) <= tolerance * Math.max(share, 1 / greatestEdgeWeight);
    if (high - low === 2 || (high - low <= finestRays / fewestRays && row.every(isLinear))) {
      rays.push(middle, high);
      rows.push(row, highRow);
    } else {
      await fillTo(middle, row);
      await fillTo(high, highRow);
    }
  }
  await fillTo(finestRays, rows[0]);
  return { step, rays, rows };
}

function interpolatedShares({ step, rays, rows }: OverlapTable): PairCorrection['fillShares'] {
  const wedges = new Int32Array(finestRays + 1);
  for (let w = 0; w + 1 < rays.length; w++) wedges.fill(w, rays[w], rays[w + 1] + 1);

  return (i, { points, count, indices, distances }, shares) => {
    const [x, y] = points.axes;
    for (let k = 0; k < count; k++) {
      const dx = x[indices[k]] - x[i];
      const dy = y[indices[k]] - y[i];
      // Opposite shifts overlap equally.
      const ray = ((((dx < 0 ? -dy : dy) / (Math.abs(dx) + Math.abs(dy)) || 0) + 1) * finestRays) / 2;
      const w = wedges[ray | 0];
      const t = Math.min(steps - 1, (distances[k] / step) | 0);
      const onward = distances[k] / step - t;
      const low = rows[w][t] + onward * (rows[w][t + 1] - rows[w][t]);
      const high = rows[w + 1][t] + onward * (rows[w + 1][t + 1] - rows[w + 1][t]);
      shares[k] = low + ((high - low) * (ray - rays[w])) / (rays[w + 1] - rays[w]);
    }
  };
}

/** Ohser's (1983) correction, for pairs up to `reach` apart: |W ∩ (W + xᵢ − xⱼ)| / |W|. */
export async function translationCorrection(
  window: Window,
  reach: number,
  tolerance: number,
  pace: Pace,
): Promise<PairCorrection> {
  const [width, height] = sidesOf(window);
  const inBox: PairCorrection['fillShares'] = (i, { points, count, indices }, shares) => {
    const [x, y] = points.axes;
    for (let k = 0; k < count; k++) {
      const j = indices[k];
      shares[k] = (1 - Math.abs(x[j] - x[i]) / width) * (1 - Math.abs(y[j] - y[i]) / height);
    }
  };
  const longest = Math.min(reach, Math.hypot(width, height));
  const isBox = window.kind === 'box' || longest === 0;
  const table = isBox ? undefined : await tabulateOverlaps(window, longest / steps, tolerance, pace);
  return { lopsided: () => false, fillShares: table ? interpolatedShares(table) : inBox };
}

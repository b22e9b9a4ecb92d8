// Requests with more sources or targets than a binding holds are cut into pieces, and put together on the host.
import { type Points, pointsOf } from '../../geometry/points.js';
import { targetCount, targetPoints, type Targets } from '../../geometry/targets.js';
import { range } from '../../support/arrays.js';
import { cached, cacheSlot } from '../../support/cache.js';
import type { Control, MeanRequest, Means, SumRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import type { Sources } from '../sources.js';

interface Piece {
  readonly sources: Sources;
  readonly targets: Targets;
  readonly firstSource: number;
  readonly firstTarget: number;
  /** How many pieces share these targets. */
  readonly sharers: number;
  readonly control: Control;
}

const slicesOf = cacheSlot<Points, Map<number, Points[]>>();

/** The same objects each time, so that what is kept for them is found again. */
function slices(points: Points, most: number): Points[] {
  if (points.count <= most) return [points];
  const slice = (k: number): Points =>
    pointsOf(points.axes.map((axis) => axis.subarray(k * most, (k + 1) * most)));
  const known = cached(slicesOf, points, () => new Map<number, Points[]>());
  return cached(known, most, () =>
    Array.from({ length: Math.ceil(points.count / most) }, (_, k) => slice(k)),
  );
}

function targetSlices(targets: Targets, sources: Points, most: number): Targets[] {
  if (targets.kind !== 'grid' || targets.x.count > most) {
    return slices(targetPoints(targets, sources), most).map((points) => ({ kind: 'points', points }));
  }
  const { first, step, count } = targets.y;
  const rows = Math.floor(most / targets.x.count);
  return Array.from({ length: Math.ceil(count / rows) }, (_, k) => ({
    ...targets,
    y: { first: first + k * rows * step, step, count: Math.min(rows, count - k * rows) },
  }));
}

/** Every pairing of some sources with some targets. At the sources, each slice meets itself first. */
export function piecesOf(
  { sources, targets }: Pick<SumRequest, 'sources' | 'targets'>,
  most: number,
  control: Control,
): Piece[] {
  const parts = slices(sources.points, most).map((points, k) => {
    const [weights, scales] = [sources.weights, sources.scales].map((each) =>
      each?.subarray(k * most, (k + 1) * most),
    );
    return { points, weights, scales };
  });
  const places = targetSlices(targets, sources.points, most);
  const total = parts.length * places.length;
  const pieces: Piece[] = [];
  let firstTarget = 0;
  for (const [t, some] of places.entries()) {
    for (let turn = 0; turn < parts.length; turn++) {
      const k = (t + turn) % parts.length;
      pieces.push({
        sources: parts[k],
        targets: targets.kind === 'sources' && turn === 0 ? targets : some,
        firstSource: k * most,
        firstTarget,
        sharers: parts.length,
        control: stretchOf(control, pieces.length, pieces.length + 1, total),
      });
    }
    firstTarget += targetCount(some, sources.points);
  }
  return pieces;
}

function addLogs(a: number, b: number): number {
  const larger = Math.max(a, b);
  return larger === -Infinity ? larger : larger + Math.log1p(Math.exp(-Math.abs(a - b)));
}

export async function sumsInPieces(
  request: SumRequest,
  most: number,
  control: Control,
  sums: (request: SumRequest, control: Control) => Promise<Float64Array[]>,
): Promise<Float64Array[]> {
  const { log, bandwidths, floor = 0 } = request;
  const count = targetCount(request.targets, request.sources.points);
  const totals = bandwidths.map(() => new Float64Array(count).fill(log ? -Infinity : 0));
  for (const { sources, targets, firstTarget, sharers, control: part } of piecesOf(request, most, control)) {
    // What earlier pieces gave is a floor for this one, which spares distant sources a relative error.
    const sofar = totals.map((each) =>
      each.subarray(firstTarget, firstTarget + targetCount(targets, sources.points)),
    );
    const least = Math.min(...sofar.map((each) => range(each)[0]));
    const shared = Math.max(floor, log ? Math.exp(least) : least) / sharers;
    const logged = log && !(shared > 1e-200);
    const results = await sums(
      { ...request, sources, targets, floor: logged ? 0 : shared, log: logged },
      part,
    );
    results.forEach((values, b) => {
      const into = sofar[b];
      for (let i = 0; i < values.length; i++) {
        into[i] = log ? addLogs(into[i], logged ? values[i] : Math.log(values[i])) : into[i] + values[i];
      }
    });
  }
  return totals;
}

export async function meansInPieces(
  request: MeanRequest,
  most: number,
  control: Control,
  meansOf: (request: MeanRequest, control: Control) => Promise<Means>,
): Promise<Means> {
  const { channels } = request;
  const count = targetCount(request.targets, request.sources.points);
  const means = new Float64Array(count * channels).fill(NaN);
  const logSums = new Float64Array(count).fill(-Infinity);
  const pieces = piecesOf(request, most, control);
  for (const { sources, targets, firstSource, firstTarget, control: part } of pieces) {
    const values = request.values
      .subarray(firstSource * channels)
      .subarray(0, sources.points.count * channels);
    const piece = await meansOf({ ...request, sources, targets, values }, part);
    piece.logSums.forEach((logSum, i) => {
      if (logSum === -Infinity) return;
      const at = firstTarget + i;
      logSums[at] = addLogs(logSums[at], logSum);
      const share = Math.exp(logSum - logSums[at]);
      for (let c = 0; c < channels; c++) {
        means[at * channels + c] =
          (1 - share) * (means[at * channels + c] || 0) + share * piece.means[i * channels + c];
      }
    });
  }
  return { means, logSums };
}

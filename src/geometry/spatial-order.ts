// Sorts points along a curve. Reading a large array at random is what costs, so many points are first dealt into
// 256 stretches of the curve, each of which is then sorted within the processor's cache.
import { columnsOfZeros, gatherRange } from '../support/arrays.js';
import { chunkSizes } from '../support/pace.js';
import { fillIdentity, type Keyed, radixSort, toStarts } from '../support/radix-sort.js';
import { atOnce, inSteps, type Steps } from '../support/steps.js';
import { type Curve, fillKeys } from './curve-keys.js';
import { longestSide } from './extent.js';
import { type Points, pointsOf, type SortedPoints } from './points.js';

/** Below this span, the scale from coordinates to cells could overflow. */
const leastSpan = 1e-290;
/** Runs with one key that are longer than this are ordered again, within their own bounding box. */
const longestTie = 32;
/** Up to this many points fit the cache as they are. */
const mostInOneStretch = 2 ** 16;

/** Room for keys and indices, which can hold as many coordinates instead. */
interface Room extends Keyed {
  readonly coordinates: Float64Array;
}

function roomFor(count: number): Room {
  const coordinates = new Float64Array(count);
  const { buffer } = coordinates;
  return { keys: new Int32Array(buffer, 0, count), order: new Uint32Array(buffer, 4 * count), coordinates };
}

function curveOver(points: Points): Curve | undefined {
  const span = longestSide(points);
  return span > leastSpan && span < Infinity ? { axes: points.axes, min: points.min, span } : undefined;
}

function gatherIndices(values: Uint32Array, order: Uint32Array, into: Uint32Array, count: number): void {
  for (let i = 0; i < count; i++) into[i] = values[order[i]];
}

/** The starts and ends of the long runs of one key. */
function tiesIn(keys: Int32Array, count: number): [number, number][] {
  const ties: [number, number][] = [];
  const step = longestTie / 2;
  // A long run covers two of these places in a row.
  for (let place = step; place < count; place += step) {
    const key = keys[place];
    if (key !== keys[place - step]) continue;
    let [start, end] = [place - step, place];
    while (start > 0 && keys[start - 1] === key) start--;
    while (end < count && keys[end] === key) end++;
    if (end - start > longestTie) ties.push([start, end]);
    place = (end - 1) & -step;
  }
  return ties;
}

/** Sorts the curve's points in place, and `order` with them. */
function* sortStretch(curve: Curve, order: Uint32Array, rooms: readonly Room[], bytes: 3 | 4): Steps {
  const count = order.length;
  yield* inSteps(count, chunkSizes.light, (from, to) =>
    fillKeys(curve, rooms[0].keys.subarray(from), from, to),
  );
  const [sorted, spare] = yield* radixSort(rooms[0], rooms[1], count, bytes);
  for (const axis of curve.axes) {
    yield* inSteps(count, chunkSizes.light / 2, (from, to) =>
      gatherRange(axis, sorted.order, spare.coordinates, from, to),
    );
    axis.set(spare.coordinates.subarray(0, count));
  }
  gatherIndices(order, sorted.order, spare.order, count);
  order.set(spare.order.subarray(0, count));

  for (const [start, end] of tiesIn(sorted.keys, count)) {
    const finer = curveOver(pointsOf(curve.axes.map((axis) => axis.subarray(start, end))));
    if (finer) yield* sortStretch(finer, order.subarray(start, end), rooms, 4);
  }
}

function countStretches(keys: Int32Array, stretches: Uint8Array, counts: Int32Array): void {
  for (let i = 0; i < stretches.length; i++) counts[(stretches[i] = keys[i] >>> 24)]++;
}

/** Gives each point from `from` on the next place in its stretch. */
function takePlaces(
  stretches: Uint8Array,
  next: Int32Array,
  order: Uint32Array,
  from: number,
  to: number,
): void {
  for (let i = from; i < to; i++) order[next[stretches[i]]++] = i;
}

/** Copies the curve's points to `axes` by the top bytes of their keys, and gives the end of each stretch. */
function* dealing(curve: Curve, axes: readonly Float64Array[], order: Uint32Array): Steps<Int32Array> {
  const keys = new Int32Array(mostInOneStretch);
  const stretches = new Uint8Array(order.length);
  const next = new Int32Array(256);
  yield* inSteps(order.length, keys.length, (from, to) => {
    fillKeys(curve, keys, from, to, true);
    countStretches(keys, stretches.subarray(from, to), next);
  });
  toStarts(next);
  yield* inSteps(order.length, keys.length, (from, to) => {
    const starts = next.slice();
    takePlaces(stretches, next, order, from, to);
    // Stretch by stretch, so that the reads stay within the chunk and the writes run along memory.
    for (const [a, axis] of axes.entries())
      starts.forEach((start, k) => gatherRange(curve.axes[a], order, axis, start, next[k]));
  });
  return next;
}

/** A copy in an order in which any run of consecutive points is compact: Hilbert's curve in the plane. */
export function* sorting(points: Points): Steps<SortedPoints> {
  const { count, min, max } = points;
  const curve = curveOver(points);
  const order = new Uint32Array(count);
  const axes = columnsOfZeros(points.axes.length, count);
  const isDealt = curve && count > mostInOneStretch;
  const ends = isDealt ? [...(yield* dealing(curve, axes, order))] : [fillIdentity(order).length];
  if (!isDealt) axes.forEach((axis, a) => axis.set(points.axes[a]));

  const stretches = ends.map((end, k) => [ends[k - 1] ?? 0, end]).filter(([start, end]) => end - start > 1);
  const longest = Math.max(0, ...stretches.map(([start, end]) => end - start));
  const rooms = [roomFor(longest), roomFor(longest)];
  for (const [start, end] of curve ? stretches : []) {
    const part = { ...curve!, axes: axes.map((axis) => axis.subarray(start, end)) };
    yield* sortStretch(part, order.subarray(start, end), rooms, isDealt ? 3 : 4);
  }
  return { points: { count, axes, min, max }, order };
}

export function spatialOrder(axes: readonly Float64Array[]): Uint32Array {
  return atOnce(sorting(pointsOf(axes))).order;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** The least and greatest value, NaN passed over. [Infinity, −Infinity] where there is none. */
export function range(values: ArrayLike<number>): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** Columns of zeros in one block. Fresh memory is slow to touch, and allocators are readier to keep one block for reuse. */
export function columnsOfZeros(columns: number, length: number): Float64Array[] {
  const block = new Float64Array(columns * length);
  return Array.from({ length: columns }, (_, k) => block.subarray(k * length, (k + 1) * length));
}

/** `values[indices[0]], values[indices[1]], …` */
export function gather(values: ArrayLike<number>, indices: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) picked[i] = values[indices[i]];
  return picked;
}

/** A stretch of `gather`. Four values are read before any is written, so that their waits for memory overlap. */
export function gatherRange(
  values: Float64Array,
  order: Uint32Array,
  into: Float64Array,
  from: number,
  to: number,
): void {
  let i = from;
  for (; i + 4 <= to; i += 4) {
    const a = values[order[i]];
    const b = values[order[i + 1]];
    const c = values[order[i + 2]];
    const d = values[order[i + 3]];
    into[i] = a;
    into[i + 1] = b;
    into[i + 2] = c;
    into[i + 3] = d;
  }
  for (; i < to; i++) into[i] = values[order[i]];
}

/** The inverse of `gather`: an array of `length` with `values[i]` at `indices[i]`, and NaN elsewhere. */
export function scatter(values: ArrayLike<number>, indices: ArrayLike<number>, length: number): Float64Array {
  const placed = new Float64Array(length);
  if (indices.length < length) placed.fill(NaN);
  for (let i = 0; i < indices.length; i++) placed[indices[i]] = values[i];
  return placed;
}

/** The last index with places[index] ≤ x, or −1. The places ascend. */
export function indexBelow(places: Float64Array, x: number): number {
  let low = -1;
  for (let high = places.length; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (places[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}

/** The indices at which `values` is positive. */
export function positiveIndices(values: ArrayLike<number>): Uint32Array {
  const indices = new Uint32Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > 0) indices[count++] = i;
  return indices.slice(0, count);
}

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

/** `values[indices[0]], values[indices[1]], …` */
export function gather(values: ArrayLike<number>, indices: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) picked[i] = values[indices[i]];
  return picked;
}

/** The inverse of `gather`: an array of `length` with `values[i]` at `indices[i]`, and NaN elsewhere. */
export function scatter(values: ArrayLike<number>, indices: ArrayLike<number>, length: number): Float64Array {
  const placed = new Float64Array(length);
  if (indices.length < length) placed.fill(NaN);
  for (let i = 0; i < indices.length; i++) placed[indices[i]] = values[i];
  return placed;
}

// The two loops that do most of the work on a surface. Each keeps four sums or four terms going, to spare memory.

/** `into[at + i] = Σₖ taps[k] · values[from + i + k]`, for i up to `count`. It may read three values too many. */
export function filterRow(
  values: Float64Array,
  from: number,
  taps: Float64Array,
  size: number,
  into: Float64Array,
  at: number,
  count: number,
): void {
  for (let i = 0; i < count; i += 4) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    let first = values[from + i];
    let second = values[from + i + 1];
    let third = values[from + i + 2];
    for (let k = 0, next = from + i + 3; k < size; k++, next++) {
      const tap = taps[k];
      const fourth = values[next];
      a += tap * first;
      b += tap * second;
      c += tap * third;
      d += tap * fourth;
      first = second;
      second = third;
      third = fourth;
    }
    into[at + i] = a;
    if (i + 1 < count) into[at + i + 1] = b;
    if (i + 2 < count) into[at + i + 2] = c;
    if (i + 3 < count) into[at + i + 3] = d;
  }
}

/** `into[at + i] += Σₖ taps[k] · values[from + k · stride + i]`, for i up to `count`. */
export function addRows(
  values: Float64Array,
  from: number,
  stride: number,
  taps: Float64Array,
  size: number,
  into: Float64Array,
  at: number,
  count: number,
): void {
  let k = 0;
  for (; k + 4 <= size; k += 4) {
    const a = (from + k * stride) | 0;
    const b = (a + stride) | 0;
    const c = (b + stride) | 0;
    const d = (c + stride) | 0;
    const tapA = taps[k];
    const tapB = taps[k + 1];
    const tapC = taps[k + 2];
    const tapD = taps[k + 3];
    for (let i = 0; i < count; i++)
      into[at + i] +=
        tapA * values[a + i] + tapB * values[b + i] + (tapC * values[c + i] + tapD * values[d + i]);
  }
  for (; k < size; k++) {
    const a = (from + k * stride) | 0;
    const tap = taps[k];
    for (let i = 0; i < count; i++) into[at + i] += tap * values[a + i];
  }
}

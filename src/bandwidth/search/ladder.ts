/** Rungs `first` to `last` of the geometric sequence whose rung 0 is exactly `anchor`, as are its octaves. */
export function ladder(anchor: number, perOctave: number, first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => anchor * 2 ** ((first + i) / perOctave));
}

/** A ladder for the searches, which keep to log h so that no round trip's rounding decides between equal gaps. */
export function logLadder(from: number, spacing: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => from + i * spacing);
}

/** Running means and squared deviations by Welford's method, for `rows` rows of `width` values each. */
export class Spread {
  /** How many samples each row has had. */
  readonly counts: Uint32Array;
  readonly means: Float64Array;
  /** For each column, the squared deviations from the means, summed over the samples and the rows. */
  readonly squares: Float64Array;

  constructor(width: number, rows = 1) {
    this.counts = new Uint32Array(rows);
    this.means = new Float64Array(rows * width);
    this.squares = new Float64Array(width);
  }

  add(values: Float64Array, row = 0): void {
    const { means, squares } = this;
    const share = 1 / ++this.counts[row];
    for (let i = 0, at = row * squares.length; i < squares.length; i++, at++) {
      const change = values[i] - means[at];
      means[at] += change * share;
      squares[i] += change * change * (1 - share);
    }
  }

  /** The standard deviations of a single row. */
  deviations(): Float64Array {
    return this.squares.map((total) => Math.sqrt(total / (this.counts[0] - 1)));
  }
}

/** Running standard deviations, by Welford's method. */
export class Spread {
  private count = 0;
  private readonly means: Float64Array;
  private readonly squares: Float64Array;

  constructor(length: number) {
    this.means = new Float64Array(length);
    this.squares = new Float64Array(length);
  }

  add(values: Float64Array): void {
    const { means, squares } = this;
    const share = 1 / ++this.count;
    for (let i = 0; i < values.length; i++) {
      const change = values[i] - means[i];
      means[i] += change * share;
      squares[i] += change * change * (1 - share);
    }
  }

  deviations(): Float64Array {
    return this.squares.map((total) => Math.sqrt(total / (this.count - 1)));
  }
}

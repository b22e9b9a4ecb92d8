const [barWidth, redrawMilliseconds] = [24, 80];

/** A progress bar on standard error, where that is a terminal. */
export class ProgressBar {
  private nextDraw = 0;
  private isShown = false;

  readonly show = (fraction: number, stage: string): void => {
    const { stderr } = process;
    if (!stderr.isTTY || process.env.TERM === 'dumb' || performance.now() < this.nextDraw) return;
    [this.nextDraw, this.isShown] = [performance.now() + redrawMilliseconds, true];
    const bar = '█'.repeat(Math.round(fraction * barWidth)).padEnd(barWidth, '░');
    const line = `${bar} ${String(Math.floor(100 * fraction)).padStart(3)}%  ${stage}`;
    // A line that wraps could not be drawn over.
    stderr.write(`\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
  };

  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K');
    this.isShown = false;
  }
}

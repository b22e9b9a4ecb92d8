// What the back ends' screenings share. T = Σᵢ wᵢ / λ̂(xᵢ) can stay just short of the window's size for many
// octaves, and a sample of its terms shows that at a fraction of the cost of the sums.

/** In log h. Rungs √2 apart share their work, since squaring one Gaussian value gives the next. */
export const rungSpacing = Math.LN2 / 2;
/** A bandwidth is passed over only if its estimate is short by this many standard errors. */
export const standardErrors = 4;
/** With fewer points, a sample saves too little over the full sums. */
export const fewestScreened = 8192;

/** At log h = `at`, log(T / size) is `value`, give or take `margin`. */
export interface RungEstimate {
  readonly at: number;
  readonly value: number;
  readonly margin: number;
}

/** The first rung at which T might reach the size, be it in a peak about the next that the rungs step over; or −1. */
export function firstCandidate(estimates: readonly RungEstimate[]): number {
  return estimates.findIndex((here, i) => {
    const [next, after] = estimates.slice(i + 1, i + 3);
    if (!(here.value < -here.margin)) return true;
    if (!after || next.value < Math.max(here.value, after.value)) return false;
    return next.value + next.margin + (2 * next.value - here.value - after.value) / 8 >= 0;
  });
}

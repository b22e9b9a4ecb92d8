import { expect } from 'vitest';

/** The largest |got − want| / max(|want|, floor). NaN must meet NaN, and an infinity the same infinity. */
export function worstError(got, want, floor = 0) {
  expect(got.length).toBe(want.length);
  let worst = 0;
  for (let i = 0; i < want.length; i++) {
    if (Object.is(got[i], want[i]) || got[i] === want[i]) continue;
    const error = Math.abs(got[i] - want[i]) / Math.max(Math.abs(want[i]), floor);
    worst = Math.max(worst, Number.isNaN(error) ? Infinity : error);
  }
  return worst;
}

export function expectClose(got, want, tolerance, floor = 0) {
  const asList = (value) => (typeof value === 'number' ? [value] : value);
  expect(worstError(asList(got), asList(want), floor)).toBeLessThanOrEqual(tolerance);
}

export function integral({ values, width, height, extent: [x0, y0, x1, y1] }) {
  const total = values.reduce((sum, value) => (Number.isNaN(value) ? sum : sum + value), 0);
  return (total * (x1 - x0) * (y1 - y0)) / (width * height);
}

export const warningCodes = (result) => result.warnings.map(({ code }) => code);

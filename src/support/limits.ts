import { counted, tooLarge } from './errors.js';
import { worded, type Wording } from './wording.js';

/** The largest inputs that the library accepts. Anything larger is a `too-large` error. */
export const limits = /* @__PURE__ */ Object.freeze({
  points: 30_000_000,
  cells: 67_108_864,
  vertices: 2_000_000,
  bandwidths: 10_000,
  simulations: 1_000_000,
  fileBytes: 8_589_934_592,
});

/** Call before allocating anything of that size. `advice` says what to do instead. */
export function checkLimit(kind: keyof typeof limits, count: number, advice: string | Wording): void {
  if (count <= limits[kind]) return;
  const noun = kind === 'fileBytes' ? 'bytes' : kind;
  throw tooLarge(
    worded`${counted(count, noun, noun)} is over the limit of ${counted(limits[kind], noun, noun)}. ${advice}`,
  );
}

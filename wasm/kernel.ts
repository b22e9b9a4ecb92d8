// The kernel's profile as a function of s, the squared distance in the source's own bandwidths.
import { exponential, logarithm } from './vector';

export const GAUSSIAN = 0;
export const BOX = 1;
export const EPANECHNIKOV = 2;
export const QUARTIC = 3;
export const BETA = 4;

export let kind = GAUSSIAN;
export let gamma: f64 = 0;
/** 1 / h². */
export let precision: f64 = 1;

/** A negative `exponent` stands for the Gaussian. */
export function setKernel(exponent: f64, bandwidth: f64): void {
  gamma = exponent;
  kind = exponent < 0 ? GAUSSIAN : exponent == floor(exponent) && exponent <= 2 ? BOX + i32(exponent) : BETA;
  precision = 1 / (bandwidth * bandwidth);
}

/** `shift` is taken off the Gaussian's s, to keep distant terms from underflowing. */
export function profile(form: i32, s: v128, shift: v128): v128 {
  const one = f64x2.splat(1);
  if (form == GAUSSIAN) return exponential(f64x2.mul(f64x2.sub(shift, s), f64x2.splat(0.5)));
  if (form == BOX) return v128.and(f64x2.le(s, one), one);
  const rest = f64x2.pmax(f64x2.sub(one, s), f64x2.splat(0));
  if (form == EPANECHNIKOV) return rest;
  if (form == QUARTIC) return f64x2.mul(rest, rest);
  return v128.and(f64x2.lt(s, one), exponential(f64x2.mul(logarithm(rest), f64x2.splat(gamma))));
}

export function profileAt(s: f64, shift: f64): f64 {
  return f64x2.extract_lane(profile(kind, f64x2.splat(s), f64x2.splat(shift)), 0);
}

/** A quick upper bound on the profile from s onwards. */
export function profileBound(s: f64, shift: f64): f64 {
  if (kind != GAUSSIAN) return s <= 1 ? 1 : 0;
  // The straight line between powers of two lies above the curve, by 6% at the most.
  const power = (shift - s) * (0.5 * Math.LOG2E);
  if (power < -1000) return 0;
  const bits: f64 = ((power > 900 ? 900.0 : power) + 1023) * 4503599627370496.0;
  return reinterpret<f64>(i64(bits));
}

/** The profile's mean over values of s with this mean and variance, to second order. */
export function meanProfile(mean: f64, variance: f64, shift: f64): f64 {
  const rest = 1 - mean;
  if (kind == BOX) return 1;
  if (kind == EPANECHNIKOV) return rest;
  if (kind == QUARTIC) return rest * rest + variance;
  const bend = kind == GAUSSIAN ? 0.25 : (gamma * (gamma - 1)) / (rest * rest);
  return profileAt(mean, shift) * (1 + 0.5 * bend * variance);
}

/** A bound on the relative error of meanProfile where s spans `width` and stays below `highest`. */
export function expansionError(width: f64, highest: f64): f64 {
  if (kind == GAUSSIAN) return width > 1 ? Infinity : (width * width * width) / 230;
  if (highest >= 1) return Infinity;
  if (kind != BETA) return 0;
  const relative = width / (1 - highest);
  if (relative * (gamma + 3) > 1) return Infinity;
  return (abs(gamma * (gamma - 1) * (gamma - 2)) * relative * relative * relative) / 16;
}

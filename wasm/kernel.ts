// The kernel's profile as a function of s, the squared distance in the source's own bandwidths.
import { exponential, halves, logarithm, multiplyAdd, ones, roughPower } from './vector';

export const GAUSSIAN = 0;
export const BOX = 1;
export const EPANECHNIKOV = 2;
export const QUARTIC = 3;
export const BETA = 4;

export let kind = GAUSSIAN;
let gamma: f64 = 0;
/** 1 / h². */
export let precision: f64 = 1;
/** Taken off the Gaussian's s, to keep distant terms from underflowing. */
let shift: f64 = 0;

/** A negative `exponent` stands for the Gaussian. */
export function setKernel(exponent: f64, bandwidth: f64): void {
  gamma = exponent;
  kind = exponent < 0 ? GAUSSIAN : exponent == floor(exponent) && exponent <= 2 ? BOX + i32(exponent) : BETA;
  precision = 1 / (bandwidth * bandwidth);
}

export function setShift(value: f64): void {
  shift = value;
}

// @inline
export function profile(form: i32, s: v128): v128 {
  if (form == GAUSSIAN) return exponential(f64x2.mul(f64x2.sub(f64x2.splat(shift), s), halves()));
  if (form == BOX) return v128.and(f64x2.le(s, ones()), ones());
  const rest = f64x2.sub(ones(), f64x2.pmin(s, ones()));
  if (form == EPANECHNIKOV) return rest;
  if (form == QUARTIC) return f64x2.mul(rest, rest);
  return v128.and(f64x2.lt(s, ones()), exponential(f64x2.mul(logarithm(rest), f64x2.splat(gamma))));
}

/** A quick upper bound on the profile from s onwards. */
// @inline
export function profileBounds(form: i32, s: v128): v128 {
  if (form != GAUSSIAN) return profile(BOX, s);
  return roughPower(f64x2.mul(f64x2.sub(f64x2.splat(shift), s), f64x2.splat(0.5 * Math.LOG2E)));
}

/** The profile's mean over values of s with this mean and variance, to second order. */
// @inline
export function meanProfile(form: i32, mean: v128, variance: v128): v128 {
  if (form == BOX) return ones();
  const rest = f64x2.sub(ones(), mean);
  if (form == EPANECHNIKOV) return rest;
  if (form == QUARTIC) return multiplyAdd(rest, rest, variance);
  const halfBend =
    form == GAUSSIAN
      ? f64x2.splat(0.125)
      : f64x2.div(f64x2.splat(0.5 * gamma * (gamma - 1)), f64x2.mul(rest, rest));
  return f64x2.mul(profile(form, mean), multiplyAdd(halfBend, variance, ones()));
}

/** A bound on the relative error of meanProfile where s spans `width` and stays below `highest`. */
// @inline
export function expansionError(form: i32, width: f64, highest: f64): f64 {
  if (form == GAUSSIAN) return width > 1 ? Infinity : width * width * width * (1.0 / 230);
  if (highest >= 1) return Infinity;
  if (form != BETA) return 0;
  const relative = width / (1 - highest);
  if (relative * (gamma + 3) > 1) return Infinity;
  return (abs(gamma * (gamma - 1) * (gamma - 2)) * relative * relative * relative) / 16;
}

// V8 rebuilds a vector literal from integer registers at every use, so constants are read from memory instead.
const ONE = memory.data<f64>([1]);
const HALF = memory.data<f64>([0.5]);
const LOG2_E = memory.data<f64>([Math.LOG2E]);
const LN_2 = memory.data<f64>([Math.LN2]);
/** 1.5 · 2^52. Adding it leaves a number's nearest integer in the low bits. */
const ROUNDER = memory.data<f64>([6755399441055744]);
/** e^x is a normal float64 between these. */
const LEAST_ARGUMENT = memory.data<f64>([-700]);
const MOST_ARGUMENT = memory.data<f64>([700]);
/** Taylor's coefficients of e^r, from 1 / 3! to 1 / 9!. */
const EXPONENTIAL_SERIES = memory.data<f64>([
  1.0 / 6,
  1.0 / 24,
  1.0 / 120,
  1.0 / 720,
  1.0 / 5040,
  1.0 / 40320,
  1.0 / 362880,
]);
/** log((1 + z) / (1 − z)) / z in powers of z². */
const LOGARITHM_SERIES = memory.data<f64>([2, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13]);
/** 2^52, whose low bits count in ones, and the same plus the exponent's bias of 1023. */
const INTEGER_BASE = memory.data<f64>([4503599627370496]);
const BIASED_INTEGER_BASE = memory.data<f64>([4503599627371519]);
/** The bits of 1 less those of √½. */
const ROOT_HALF_TO_ONE: i64 = 0x00095f619980c433;
/** From the power of two whose bits are all zero, to one that leaves room for a product. */
const LEAST_POWER = memory.data<f64>([-1023]);
const MOST_POWER = memory.data<f64>([900]);
/** 1.5 · 2^32 + 1023. Adding it leaves a biased exponent and 20 bits of fraction in the low half. */
const POWER_ROUNDER = memory.data<f64>([6442451967]);

// @inline
function both(constant: usize): v128 {
  return v128.load64_splat(constant);
}

// @inline
export function broadcast(array: usize, index: i32): v128 {
  return v128.load64_splat(array + (usize(index) << 3));
}

// @inline
export function ones(): v128 {
  return both(ONE);
}

// @inline
export function halves(): v128 {
  return both(HALF);
}

// @inline
export function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), c);
}

// @inline
export function laneSum(vector: v128): f64 {
  return f64x2.extract_lane(vector, 0) + f64x2.extract_lane(vector, 1);
}

/** Adds a · b to the two numbers at `at`. */
// @inline
export function accumulate(at: usize, a: v128, b: v128): void {
  v128.store(at, multiplyAdd(a, b, v128.load(at)));
}

/** Rounds both lanes to 32-bit integers, in lanes 0 and 2. */
// @inline
export function wholeNumbers(x: v128): v128 {
  return f64x2.add(x, both(ROUNDER));
}

/** e^x in both lanes, to a relative error of 1e-11. Arguments are held within ±700. */
// @inline
export function exponential(argument: v128): v128 {
  const x = f64x2.pmin(f64x2.pmax(argument, both(LEAST_ARGUMENT)), both(MOST_ARGUMENT));
  const biased = wholeNumbers(f64x2.mul(x, both(LOG2_E)));
  const r = multiplyAdd(f64x2.sub(both(ROUNDER), biased), both(LN_2), x);
  const square = f64x2.mul(r, r);
  const low = multiplyAdd(
    multiplyAdd(r, broadcast(EXPONENTIAL_SERIES, 0), halves()),
    square,
    f64x2.add(r, ones()),
  );
  const fourth = multiplyAdd(r, broadcast(EXPONENTIAL_SERIES, 2), broadcast(EXPONENTIAL_SERIES, 1));
  const sixth = multiplyAdd(r, broadcast(EXPONENTIAL_SERIES, 4), broadcast(EXPONENTIAL_SERIES, 3));
  const eighth = multiplyAdd(r, broadcast(EXPONENTIAL_SERIES, 6), broadcast(EXPONENTIAL_SERIES, 5));
  const high = multiplyAdd(multiplyAdd(eighth, square, sixth), square, fourth);
  return i64x2.add(multiplyAdd(high, f64x2.mul(square, square), low), i64x2.shl(biased, 52));
}

/** The natural logarithm of positive normal numbers in both lanes, to 1e-12. */
// @inline
export function logarithm(x: v128): v128 {
  // Splits x into 2^power · mantissa, with the mantissa between √½ and √2.
  const exponent = i64x2.shr_u(i64x2.add(x, i64x2.splat(ROOT_HALF_TO_ONE)), 52);
  const mantissa = i64x2.sub(i64x2.add(x, ones()), i64x2.shl(exponent, 52));
  const power = f64x2.sub(v128.or(exponent, both(INTEGER_BASE)), both(BIASED_INTEGER_BASE));
  const z = f64x2.div(f64x2.sub(mantissa, ones()), f64x2.add(mantissa, ones()));
  const square = f64x2.mul(z, z);
  let total = broadcast(LOGARITHM_SERIES, 6);
  for (let k = 5; k >= 0; k--) total = multiplyAdd(total, square, broadcast(LOGARITHM_SERIES, k));
  return multiplyAdd(power, both(LN_2), f64x2.mul(total, z));
}

/** At least 2^x in both lanes, and at most 7% more: the straight line between powers of two. 0 below 2^−1023. */
// @inline
export function roughPower(x: v128): v128 {
  const held = f64x2.pmin(f64x2.pmax(x, both(LEAST_POWER)), both(MOST_POWER));
  return i64x2.shl(f64x2.add(held, both(POWER_ROUNDER)), 32);
}

// V8 rebuilds a vector literal from integer registers at every use, so constants are read from memory instead.
const constants = memory.data<f64>(
  // prettier-ignore
  [
    1, 0.5, -700, 700, 6755399441055744, Math.LOG2E, Math.LN2,
    1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880,
    2, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13, 4503599627370496, 4503599627371519,
    -1023, 900, 6442451967,
  ],
  16,
);
const EXPONENTIAL_SERIES = 7;
const LOGARITHM_SERIES = 14;
const POWER_LIMITS = 23;

// @inline
export function broadcast(array: usize, index: i32): v128 {
  return v128.load64_splat(array + (usize(index) << 3));
}

// @inline
export function ones(): v128 {
  return broadcast(constants, 0);
}

// @inline
export function halves(): v128 {
  return broadcast(constants, 1);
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

/** Rounds both lanes to 32-bit integers, in lanes 0 and 2: adding 1.5 · 2^52 leaves them in the low bits. */
// @inline
export function wholeNumbers(x: v128): v128 {
  return f64x2.add(x, broadcast(constants, 4));
}

/** e^x in both lanes, to a relative error of 1e-11. Arguments are held within ±700. */
// @inline
export function exponential(argument: v128): v128 {
  const x = f64x2.pmin(f64x2.pmax(argument, broadcast(constants, 2)), broadcast(constants, 3));

  const magic = broadcast(constants, 4);
  const biased = wholeNumbers(f64x2.mul(x, broadcast(constants, 5)));
  const r = multiplyAdd(f64x2.sub(magic, biased), broadcast(constants, 6), x);
  const square = f64x2.mul(r, r);
  const series = constants + EXPONENTIAL_SERIES * 8;
  const low = multiplyAdd(multiplyAdd(r, broadcast(series, 0), halves()), square, f64x2.add(r, ones()));
  const fourth = multiplyAdd(r, broadcast(series, 2), broadcast(series, 1));
  const sixth = multiplyAdd(r, broadcast(series, 4), broadcast(series, 3));
  const eighth = multiplyAdd(r, broadcast(series, 6), broadcast(series, 5));
  const high = multiplyAdd(multiplyAdd(eighth, square, sixth), square, fourth);
  return i64x2.add(multiplyAdd(high, f64x2.mul(square, square), low), i64x2.shl(biased, 52));
}

/** The natural logarithm of positive normal numbers in both lanes, to 1e-12. */
// @inline
export function logarithm(x: v128): v128 {
  // Splits x into 2^power · mantissa, with the mantissa between √½ and √2.
  const field = i64x2.shr_u(i64x2.add(x, i64x2.splat(0x00095f619980c433)), 52);
  const mantissa = i64x2.sub(i64x2.add(x, ones()), i64x2.shl(field, 52));
  const series = constants + LOGARITHM_SERIES * 8;
  const power = f64x2.sub(v128.or(field, broadcast(series, 7)), broadcast(series, 8));
  const z = f64x2.div(f64x2.sub(mantissa, ones()), f64x2.add(mantissa, ones()));
  const square = f64x2.mul(z, z);
  let total = broadcast(series, 6);
  for (let k = 5; k >= 0; k--) total = multiplyAdd(total, square, broadcast(series, k));
  return multiplyAdd(power, broadcast(constants, 6), f64x2.mul(total, z));
}

/** At least 2^x in both lanes, and at most 7% more: the straight line between powers of two. 0 below 2^−1023. */
// @inline
export function roughPower(x: v128): v128 {
  const limits = constants + POWER_LIMITS * 8;
  const held = f64x2.pmin(f64x2.pmax(x, broadcast(limits, 0)), broadcast(limits, 1));
  // Adding 1.5 · 2^32 + 1023 leaves the biased exponent and 20 bits of fraction in the low half.
  return i64x2.shl(f64x2.add(held, broadcast(limits, 2)), 32);
}

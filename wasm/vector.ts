export function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), c);
}

export function laneSum(vector: v128): f64 {
  return f64x2.extract_lane(vector, 0) + f64x2.extract_lane(vector, 1);
}

/** Adds a · b to the two numbers at `at`. */
export function accumulate(at: usize, a: v128, b: v128): void {
  v128.store(at, f64x2.add(v128.load(at), f64x2.mul(a, b)));
}

/** e^x in both lanes, to a relative error of 1e-11. Arguments are held within ±700. */
export function exponential(argument: v128): v128 {
  const x = f64x2.pmin(f64x2.pmax(argument, f64x2(-700, -700)), f64x2(700, 700));
  // Adding 1.5 · 2^52 rounds to a whole number and leaves it in the low bits.
  const magic = f64x2(6755399441055744, 6755399441055744);
  const biased = multiplyAdd(x, f64x2(Math.LOG2E, Math.LOG2E), magic);
  const r = multiplyAdd(f64x2.sub(magic, biased), f64x2(Math.LN2, Math.LN2), x);
  const square = f64x2.mul(r, r);
  let even = multiplyAdd(square, f64x2(1.0 / 40320, 1.0 / 40320), f64x2(1.0 / 720, 1.0 / 720));
  let odd = multiplyAdd(square, f64x2(1.0 / 362880, 1.0 / 362880), f64x2(1.0 / 5040, 1.0 / 5040));
  even = multiplyAdd(even, square, f64x2(1.0 / 24, 1.0 / 24));
  odd = multiplyAdd(odd, square, f64x2(1.0 / 120, 1.0 / 120));
  even = multiplyAdd(even, square, f64x2(0.5, 0.5));
  odd = multiplyAdd(odd, square, f64x2(1.0 / 6, 1.0 / 6));
  even = multiplyAdd(even, square, f64x2(1, 1));
  odd = multiplyAdd(odd, square, f64x2(1, 1));
  return i64x2.add(multiplyAdd(odd, r, even), i64x2.shl(biased, 52));
}

/** The natural logarithm of positive normal numbers in both lanes, to 1e-12. */
export function logarithm(x: v128): v128 {
  // Splits x into 2^power · mantissa, with the mantissa between √½ and √2.
  const field = i64x2.shr_u(i64x2.add(x, i64x2.splat(0x00095f619980c433)), 52);
  const mantissa = i64x2.sub(i64x2.add(x, f64x2(1, 1)), i64x2.shl(field, 52));
  const power = f64x2.sub(v128.or(field, f64x2.splat(4503599627370496)), f64x2.splat(4503599627371519));
  const z = f64x2.div(f64x2.sub(mantissa, f64x2(1, 1)), f64x2.add(mantissa, f64x2(1, 1)));
  const square = f64x2.mul(z, z);
  let series = multiplyAdd(square, f64x2.splat(2.0 / 13), f64x2.splat(2.0 / 11));
  series = multiplyAdd(series, square, f64x2.splat(2.0 / 9));
  series = multiplyAdd(series, square, f64x2.splat(2.0 / 7));
  series = multiplyAdd(series, square, f64x2.splat(2.0 / 5));
  series = multiplyAdd(series, square, f64x2.splat(2.0 / 3));
  series = multiplyAdd(series, square, f64x2.splat(2));
  return multiplyAdd(power, f64x2.splat(Math.LN2), f64x2.mul(series, z));
}

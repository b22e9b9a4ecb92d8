import { address } from './arrays';
import { multiplyAdd } from './vector';

// @inline
function addLanes(at: usize, stride: usize, pair: v128, remaining: i32): void {
  if (remaining > 0) store<f64>(at, load<f64>(at) + f64x2.extract_lane(pair, 0));
  if (remaining > 1) store<f64>(at + stride, load<f64>(at + stride) + f64x2.extract_lane(pair, 1));
}

/**
 * output[column][o] += Σₜ weights[o][t] · input[firsts[o] + t][column]. The output is transposed, so two
 * passes filter both axes and each runs along memory. Reads up to fifteen numbers past the last column.
 */
export function bandedPass(
  input: usize,
  inputStride: i32,
  columns: i32,
  output: usize,
  outputStride: i32,
  count: i32,
  firsts: usize,
  weights: usize,
  taps: i32,
): void {
  const inputStep = usize(inputStride) << 3;
  const outputStep = usize(outputStride) << 3;
  for (let column = 0; column < columns; column += 16) {
    let weight = weights;
    for (let o = 0; o < count; o++) {
      let from = address(input, load<i32>(firsts + (usize(o) << 2)) * inputStride + column);
      let a = f64x2.splat(0);
      let b = a;
      let c = a;
      let d = a;
      let e = a;
      let f = a;
      let g = a;
      let h = a;
      for (const end = address(weight, taps); weight < end; weight += 8, from += inputStep) {
        const factor = v128.load64_splat(weight);
        a = multiplyAdd(factor, v128.load(from), a);
        b = multiplyAdd(factor, v128.load(from, 16), b);
        c = multiplyAdd(factor, v128.load(from, 32), c);
        d = multiplyAdd(factor, v128.load(from, 48), d);
        e = multiplyAdd(factor, v128.load(from, 64), e);
        f = multiplyAdd(factor, v128.load(from, 80), f);
        g = multiplyAdd(factor, v128.load(from, 96), g);
        h = multiplyAdd(factor, v128.load(from, 112), h);
      }
      const to = address(output, column * outputStride + o);
      addLanes(to, outputStep, a, columns - column);
      addLanes(to + 2 * outputStep, outputStep, b, columns - column - 2);
      addLanes(to + 4 * outputStep, outputStep, c, columns - column - 4);
      addLanes(to + 6 * outputStep, outputStep, d, columns - column - 6);
      addLanes(to + 8 * outputStep, outputStep, e, columns - column - 8);
      addLanes(to + 10 * outputStep, outputStep, f, columns - column - 10);
      addLanes(to + 12 * outputStep, outputStep, g, columns - column - 12);
      addLanes(to + 14 * outputStep, outputStep, h, columns - column - 14);
    }
  }
}

/** into[i] = Σₖ taps[k] · values[k · stride + i], for i up to `count`, which must be a multiple of eight. */
export function weighRows(values: usize, stride: i32, taps: usize, size: i32, into: usize, count: i32): void {
  const step = usize(stride) << 3;
  for (let i = 0; i < count; i += 8) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let tap = taps, from = address(values, i); tap < address(taps, size); tap += 8, from += step) {
      const factor = v128.load64_splat(tap);
      a = multiplyAdd(factor, v128.load(from), a);
      b = multiplyAdd(factor, v128.load(from, 16), b);
      c = multiplyAdd(factor, v128.load(from, 32), c);
      d = multiplyAdd(factor, v128.load(from, 48), d);
    }
    const to = address(into, i);
    v128.store(to, a);
    v128.store(to, b, 16);
    v128.store(to, c, 32);
    v128.store(to, d, 48);
  }
}

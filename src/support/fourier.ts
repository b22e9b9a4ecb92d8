/** By the logarithm of the size. */
const twiddles: Float64Array[][] = [];

function twiddlesFor(size: number): Float64Array[] {
  const angles = Float64Array.from({ length: size / 2 }, (_, k) => (2 * Math.PI * k) / size);
  return [angles.map(Math.cos), angles.map((angle) => -Math.sin(angle))];
}

/** The discrete Fourier transform of `re` + i·`im`, in place, along one axis: radix 2, decimation in time. */
function transformAxis(re: Float64Array, im: Float64Array, size: number, stride: number): void {
  const [cosines, sines] = (twiddles[Math.log2(size)] ??= twiddlesFor(size));
  // The innermost loops run across the `stride` transforms that lie side by side, so memory is read in order.
  for (let block = 0; block < re.length; block += size * stride) {
    for (let i = 1, reversed = 0; i < size; i++) {
      let bit = size >> 1;
      for (; reversed & bit; bit >>= 1) reversed ^= bit;
      reversed ^= bit;
      if (i >= reversed) continue;
      for (let p = block + i * stride, q = block + reversed * stride, end = p + stride; p < end; p++, q++) {
        const real = re[p];
        const imaginary = im[p];
        re[p] = re[q];
        im[p] = im[q];
        re[q] = real;
        im[q] = imaginary;
      }
    }
    for (let half = 1, skip = size >> 1; half < size; half *= 2, skip >>= 1) {
      for (let start = 0; start < size; start += 2 * half) {
        for (let k = 0; k < half; k++) {
          const cosine = cosines[k * skip];
          const sine = sines[k * skip];
          for (let p = block + (start + k) * stride, end = p + stride; p < end; p++) {
            const q = p + half * stride;
            const real = cosine * re[q] - sine * im[q];
            const imaginary = cosine * im[q] + sine * re[q];
            re[q] = re[p] - real;
            im[q] = im[p] - imaginary;
            re[p] += real;
            im[p] += imaginary;
          }
        }
      }
    }
  }
}

/** The unscaled Fourier transform of an array laid out along x first, in place. Each size is a power of two. */
export function fourierTransform(re: Float64Array, im: Float64Array, sizes: readonly number[]): void {
  let stride = 1;
  for (const size of sizes) {
    transformAxis(re, im, size, stride);
    stride *= size;
  }
}

/** The unscaled Hartley transforms of two real rows, in place. Done twice, it multiplies them by their length. */
export function hartleyTransforms(first: Float64Array, second: Float64Array): void {
  const size = first.length;
  transformAxis(first, second, size, 1);
  for (let k = 1; 2 * k < size; k++) {
    const evenFirst = (first[k] + first[size - k]) / 2;
    const evenSecond = (second[k] + second[size - k]) / 2;
    const oddFirst = (second[size - k] - second[k]) / 2;
    const oddSecond = (first[k] - first[size - k]) / 2;
    first[k] = evenFirst + oddFirst;
    first[size - k] = evenFirst - oddFirst;
    second[k] = evenSecond + oddSecond;
    second[size - k] = evenSecond - oddSecond;
  }
}

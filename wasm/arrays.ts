// Where the current sources and targets lie. z is 0 (a null pointer) below three dimensions.
export let sourceX: usize = 0;
export let sourceY: usize = 0;
export let sourceZ: usize = 0;
/** weight / scale^dimension, relative to the largest. */
export let amplitudes: usize = 0;
/** 1 / scale². */
export let sharpness: usize = 0;
/** `channels` values for each source. */
export let values: usize = 0;
export let channels: i32 = 0;

export let targetX: usize = 0;
export let targetY: usize = 0;
export let targetZ: usize = 0;
/** One number for each target. */
export let sums: usize = 0;
export let shifts: usize = 0;
/** `channels` numbers for each target. */
export let channelSums: usize = 0;

export function setSources(
  x: usize,
  y: usize,
  z: usize,
  amplitudesAt: usize,
  sharpnessAt: usize,
  valuesAt: usize,
  channelCount: i32,
): void {
  sourceX = x;
  sourceY = y;
  sourceZ = z;
  amplitudes = amplitudesAt;
  sharpness = sharpnessAt;
  values = valuesAt;
  channels = channelCount;
}

export function setTargets(x: usize, y: usize, z: usize, sum: usize, shift: usize, channelSum: usize): void {
  targetX = x;
  targetY = y;
  targetZ = z;
  sums = sum;
  shifts = shift;
  channelSums = channelSum;
}

// @inline
export function address(array: usize, index: i32): usize {
  return array + (usize(index) << 3);
}

// @inline
export function read(array: usize, index: i32): f64 {
  return load<f64>(array + (usize(index) << 3));
}

// @inline
export function write(array: usize, index: i32, value: f64): void {
  store<f64>(array + (usize(index) << 3), value);
}

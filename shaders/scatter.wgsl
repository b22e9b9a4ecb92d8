// One invocation adds one narrow Gaussian's mass to each cell that it reaches: the product of its masses along the axes.
// lines: entry k has the x of the kth line between columns, and the y of that between rows. masses: one for each cell.
#include "place.wgsl"
const MOST_ACROSS = 32;

struct Params {
  first: u32, end: u32, size: vec2i,
  // In the frame's units: a cell's sides, and where kernels are cut off.
  cell: vec2f, radius: f32,
  inverseBandwidth: f32, scale: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> sources: array<Place>;
@group(0) @binding(2) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(3) var<storage, read> lines: array<Place>;
@group(0) @binding(4) var<storage, read_write> masses: array<atomic<u32>>;
#include "fixed-point.wgsl"

// P(Z > |t|) to a relative 1.2e-7, by the Chebyshev fit to erfc of Press and others (1992).
fn tail(t: f32) -> f32 {
  let z = min(abs(t), 12.0) * 0.70710678;
  let u = 1.0 / (1.0 + 0.5 * z);
  let inner = 0.27886807 + u * (-1.13520398 + u * (1.48851587 + u * (-0.82215223 + u * 0.17087277)));
  let fit = -1.26551223 + u * (1.00002368 + u * (0.37409196 + u * (0.09678418 + u * (-0.18628806 + u * inner))));
  return 0.5 * u * exp(fit - z * z);
}

// The mass between lines k and k + 1 along an axis. Both tails keep their digits.
fn massBetween(k: i32, axis: i32, here: Place) -> f32 {
  let low = offset(lines[k], here)[axis] * params.inverseBandwidth;
  let high = offset(lines[k + 1], here)[axis] * params.inverseBandwidth;
  return max(select(abs(tail(low) - tail(high)), 1.0 - tail(low) - tail(high), low <= 0.0 && high > 0.0), 0.0);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let j = params.first + id.x;
  if (j >= params.end) { return; }
  let amount = scalings[j].amplitude * params.scale;
  if (amount == 0.0) { return; }
  let here = sources[j];
  // The hundredth of a cell is for the rounding of the position, which only picks the cells.
  let position = offset(here, lines[0]) / params.cell;
  let reach = params.radius / params.cell + 0.01;
  let low = vec2i(clamp(position - reach, vec2f(), vec2f(params.size)));
  let high = vec2i(clamp(position + reach + 1.0, vec2f(), vec2f(params.size)));
  var across: array<f32, MOST_ACROSS>;
  for (var x = low.x; x < high.x; x++) { across[x - low.x] = massBetween(x, 0, here); }
  for (var y = low.y; y < high.y; y++) {
    let inRow = amount * massBetween(y, 1, here);
    for (var x = low.x; x < high.x; x++) { depositOne(u32(y * params.size.x + x), inRow * across[x - low.x]); }
  }
}

// One invocation reads one source's edge weight off a smoothed window, if its bandwidth is among those that the lattice
// serves: src/engine/edges/smoothed-window.ts has the mathematics. A weight too small to trust is listed for the host.
// left: their number, a spare word, and then (source, the bits of its sharpness) for as many as have room.
#include "place.wgsl"

struct Params {
  first: u32, end: u32, bluntest: f32, sharpest: f32,
  spacing: i32, margin: i32, stride: i32, rows: i32,
  anchorWhole: vec2i, anchorPart: vec2f,
  // In cells²: the variance of a source with scale 1, and that which the lattice has already.
  unitVariance: f32, ownVariance: f32,
  reach: f32, trusted: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> sources: array<Place>;
@group(0) @binding(2) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(3) var<storage, read> smoothed: array<f32>;
@group(0) @binding(4) var<storage, read_write> weights: array<f32>;
@group(0) @binding(5) var<storage, read_write> left: array<atomic<u32>>;
#include "stencil.wgsl"

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let j = params.first + id.x;
  if (j >= params.end) { return; }
  let sharpness = scalings[j].sharpness;
  if (sharpness <= params.bluntest || sharpness > params.sharpest) { return; }
  let variance = params.unitVariance / sharpness - params.ownVariance;
  let rate = -0.72134752 / variance;
  let spot = locate(sources[j]);
  let radius = params.reach * sqrt(variance);
  let low = vec2i(ceil(spot.fraction - radius));
  let high = vec2i(floor(spot.fraction + radius));
  let start = f32(low.x) - spot.fraction.x;
  let decay = exp2(2.0 * rate);

  // The weighted sum, and the sum of the weights. Beyond the lattice the values are zero.
  var total = vec2f();
  for (var y = low.y; y <= high.y; y++) {
    var row = vec2f();
    var weight = exp2(rate * start * start);
    var ratio = exp2(rate * (2.0 * start + 1.0));
    for (var x = low.x; x <= high.x; x++) {
      let node = spot.cell + params.margin + vec2i(x, y);
      let within = all(vec2u(node) < vec2u(vec2i(params.stride, params.rows)));
      row += weight * vec2f(f32(within) * smoothed[select(0, node.y * params.stride + node.x, within)], 1.0);
      weight *= ratio;
      ratio *= decay;
    }
    let up = f32(y) - spot.fraction.y;
    total += exp2(rate * up * up) * row;
  }
  weights[j] = total.x / total.y;
  if (weights[j] > params.trusted) { return; }
  let at = 2u + 2u * atomicAdd(&left[0], 1u);
  if (at < arrayLength(&left)) {
    atomicStore(&left[at], j);
    atomicStore(&left[at + 1u], bitcast<u32>(sharpness));
  }
}

// One invocation reads a lattice of B-spline coefficients at one target, and adds each plane to its sums.
// sums: from `base`, `count` targets for each plane.
#include "place.wgsl"
const ORDER = ${order};

struct Params {
  first: u32, end: u32, runCount: u32, planes: u32,
  spacing: i32, margin: i32, stride: i32, planeSize: u32,
  anchorWhole: vec2i, anchorPart: vec2f,
  base: u32, count: u32,
  spline: array<vec4f, 16>,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> targets: array<Place>;
@group(0) @binding(2) var<storage, read> runs: array<vec2u>;
@group(0) @binding(3) var<storage, read> targetLattice: array<f32>;
@group(0) @binding(4) var<storage, read_write> sums: array<f32>;
#include "runs.wgsl"
#include "stencil.wgsl"
#include "splines.wgsl"

fn pairAt(at: u32) -> vec2f {
  return vec2f(targetLattice[at], targetLattice[at + 1u]);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (params.first + id.x >= params.end) { return; }
  let i = entryInRuns(params.first + id.x);
  let spot = locate(targets[i]);
  let left = splineWeights(spot.fraction.x, 0);
  let right = splineWeights(spot.fraction.x, 1);
  let up = array(splineWeights(spot.fraction.y, 0), splineWeights(spot.fraction.y, 1));
  for (var plane = 0u; plane < params.planes; plane++) {
    var sum = 0.0;
    for (var line = 0; line < ORDER; line++) {
      let at = plane * params.planeSize + cornerOf(spot.cell, ORDER) + u32(line * params.stride);
      var across = dot(left, vec4f(pairAt(at), pairAt(at + 2u)));
      if (ORDER > 4) { across += dot(right.xy, pairAt(at + 4u)); }
      if (ORDER > 6) { across += dot(right.zw, pairAt(at + 6u)); }
      sum += up[line / 4][line % 4] * across;
    }
    sums[params.base + plane * params.count + i] += sum;
  }
}

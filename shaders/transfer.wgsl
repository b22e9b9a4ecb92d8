// One invocation adds one entry of a banded matrix times the input: output[column][o] += Σₜ weights[o][t] ·
// input[firsts[o] + t][column]. The output is transposed, so two passes filter both axes of every plane.
struct Params {
  first: u32, end: u32, columns: u32, count: u32,
  taps: u32, inputPlane: u32, outputStart: u32, outputStride: u32,
  outputPlane: u32,
  factor: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> firsts: array<u32>;
@group(0) @binding(2) var<storage, read> weights: array<f32>;
@group(0) @binding(4) var<storage, read_write> output: array<f32>;
#include "filter-input.wgsl"

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let task = params.first + id.x;
  if (task >= params.end) { return; }
  let column = task % params.columns;
  let o = task / params.columns % params.count;
  let plane = task / (params.columns * params.count);
  let start = plane * params.inputPlane + firsts[o] * params.columns + column;
  var sum = 0.0;
  for (var t = 0u; t < params.taps; t++) {
    sum += weights[o * params.taps + t] * inputAt(start + t * params.columns);
  }
  output[params.outputStart + plane * params.outputPlane + column * params.outputStride + o] += sum * params.factor;
}

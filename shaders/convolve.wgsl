// One invocation applies a filter of one shape down one column of the input, about one centre. Unlike transfer.wgsl it
// needs no matrix from the host. The output is transposed, so two passes filter both axes.
// table: the filter's taps; or for a Gaussian, a factor for each row of the input.
struct Params { first: u32, end: u32, columns: u32, rows: i32, radius: i32, rate: f32, factor: f32 }
struct Centre { row: i32, fraction: f32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> centres: array<Centre>;
@group(0) @binding(2) var<storage, read> table: array<f32>;
@group(0) @binding(4) var<storage, read_write> output: array<f32>;
#include "filter-input.wgsl"

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let task = params.first + id.x;
  if (task >= params.end) { return; }
  let column = task % params.columns;
  let o = task / params.columns;
  let centre = centres[o];
  var sum = 0.0;
  for (var row = max(0, centre.row - params.radius); row <= min(params.rows - 1, centre.row + params.radius); row++) {
#if ${gaussian}
    let away = f32(row - centre.row) - centre.fraction;
    let weight = table[row] * exp2(params.rate * away * away);
#else
    let weight = table[row - centre.row + params.radius];
#endif
    sum += weight * inputAt(u32(row) * params.columns + column);
  }
  output[column * arrayLength(&centres) + o] = sum * params.factor;
}

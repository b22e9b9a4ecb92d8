// One invocation multiplies one source's amplitude by the share that it puts on a rung, as `addRungShares` in
// src/model/mixture.ts has it. levels: 16 bits for each source, in `columns` that are `stride` sources long.
#include "place.wgsl"

struct Params {
  first: u32, end: u32, columns: u32, stride: u32,
  passing: array<vec4f, 4>, ending: array<vec4f, 4>,
  rung: f32, rungsPerStep: f32, fixedShare: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(2) var<storage, read> levels: array<u32>;
@group(0) @binding(3) var<storage, read_write> onRung: array<Scaling>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let j = params.first + id.x;
  if (j >= params.end) { return; }
  var share = params.fixedShare;
  for (var c = 0u; c < params.columns; c++) {
    let at = c * params.stride + j;
    let beyond = f32((levels[at / 2u] >> (16u * (at % 2u))) & 0xffffu) * params.rungsPerStep - params.rung;
    share += params.passing[c / 4u][c % 4u] * max(1.0 - abs(beyond), 0.0);
    share += params.ending[c / 4u][c % 4u] * saturate(1.0 + beyond);
  }
  onRung[j] = Scaling(share * scalings[j].amplitude, 1.0);
}

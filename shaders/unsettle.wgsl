// One invocation flags one target of a sparse place, so that the tree works out its sum.
#include "place.wgsl"

struct Params { first: u32, end: u32, runCount: u32, base: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> runs: array<vec2u>;
@group(0) @binding(2) var<storage, read_write> sums: array<f32>;
#include "runs.wgsl"

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (params.first + id.x < params.end) { sums[params.base + entryInRuns(params.first + id.x)] = UNSETTLED; }
}

// One invocation replaces one index by the bits of that source's sharpness.
#include "place.wgsl"

struct Params { first: u32, end: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(2) var<storage, read_write> picks: array<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let k = params.first + id.x;
  if (k < params.end) { picks[k] = bitcast<u32>(scalings[picks[k]].sharpness); }
}

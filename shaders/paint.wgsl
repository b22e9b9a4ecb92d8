// One invocation adds one target's sum, times its own factor, to its texel. No two targets share a texel.
struct Params { first: u32, end: u32 }
struct Spot { texel: u32, factor: f32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> spots: array<Spot>;
@group(0) @binding(2) var<storage, read> sums: array<f32>;
@group(0) @binding(3) var<storage, read_write> texels: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = params.first + id.x;
  if (i < params.end) { texels[spots[i].texel] += max(sums[i], 0.0) * spots[i].factor; }
}

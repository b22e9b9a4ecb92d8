// One invocation adds to one texel its target's sum, times its own factor, if the target is among the `count` from
// `firstTarget`. A texel with a negative factor is outside the window, and gets −1.
struct Params { first: u32, end: u32, firstTarget: u32, count: u32, unit: f32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> targets: array<u32>;
@group(0) @binding(2) var<storage, read> factors: array<f32>;
@group(0) @binding(3) var<storage, read> sums: array<f32>;
@group(0) @binding(4) var<storage, read_write> texels: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let texel = params.first + id.x;
  if (texel >= params.end) { return; }
  // An earlier target wraps round to a large number.
  let i = targets[texel] - params.firstTarget;
  if (factors[texel] < 0.0) {
    texels[texel] = -1.0;
  } else if (i < params.count) {
    texels[texel] += max(sums[i], 0.0) * params.unit * factors[texel];
  }
}

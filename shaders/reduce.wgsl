// One workgroup reduces 64 × `each` of one bandwidth's sums at the sources to a part of Σ weight / S or
// Σ weight · log S, and counts those that float32 could not settle. The host adds the parts in float64.
// sums: `count` for each bandwidth. parts: (part, unsettled), `groups` for each bandwidth.
#include "place.wgsl"
#include "workgroup-sum.wgsl"

struct Params {
  first: u32, end: u32, count: u32, groups: u32,
  each: u32, dimension: u32, trusted: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(2) var<storage, read> sums: array<f32>;
@group(0) @binding(3) var<storage, read_write> parts: array<vec2f>;

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  let group = params.first / 64u + id.x;
  let start = group % params.groups * 64u * params.each;
  var part = vec2f();
  for (var i = start + local; i < min(start + 64u * params.each, params.count); i += 64u) {
    let sum = sums[group / params.groups * params.count + i];
    // In the amplitudes' unit.
    let weight = scalings[i].amplitude / heightOf(scalings[i].sharpness, params.dimension);
    if (scalings[i].amplitude == 0.0) { continue; }
    if (sum >= params.trusted) {
#if ${reciprocal}
      part.x += weight / sum;
#else
      part.x += weight * log(sum);
    } else if (sum <= LOGGED_BELOW && sum > 0.1 * UNSETTLED) {
      part.x += weight * sum;
#endif
    } else {
      part.y += 1.0;
    }
  }
  let total = workgroupSum(part, local);
  if (local == 0u) { parts[group] = total; }
}

// One workgroup reduces 1,024 of one bandwidth's sums at the sources to a part of Σ weight / S or Σ weight · log S,
// and counts those that float32 could not settle. The host adds the parts in float64.
// sums: `count` for each bandwidth. parts: (part, unsettled), `groups` for each bandwidth.
#include "place.wgsl"
const GROUP = 64u;
const EACH = 16u;

struct Params {
  first: u32, end: u32, count: u32, groups: u32,
  dimension: u32, trusted: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(2) var<storage, read> sums: array<f32>;
@group(0) @binding(3) var<storage, read_write> parts: array<vec2f>;

var<workgroup> partial: array<vec2f, GROUP>;

// The source's weight, in the amplitudes' unit.
fn weightOf(scaling: Scaling) -> f32 {
  if (params.dimension == 2u) { return scaling.amplitude / scaling.sharpness; }
  return scaling.amplitude * inverseSqrt(scaling.sharpness) / select(1.0, scaling.sharpness, params.dimension == 3u);
}

@compute @workgroup_size(GROUP)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  let group = params.first / GROUP + id.x;
  let start = group % params.groups * GROUP * EACH;
  var part = vec2f();
  for (var i = start + local; i < min(start + GROUP * EACH, params.count); i += GROUP) {
    let sum = sums[group / params.groups * params.count + i];
    if (scalings[i].amplitude == 0.0) { continue; }
    if (sum < params.trusted) { part.y += 1.0; continue; }
#if ${reciprocal}
    part.x += weightOf(scalings[i]) / sum;
#else
    part.x += weightOf(scalings[i]) * log(sum);
#endif
  }
  partial[local] = part;
  for (var half = GROUP / 2u; half > 0u; half /= 2u) {
    workgroupBarrier();
    if (local < half) { partial[local] += partial[local + half]; }
  }
  if (local == 0u) { parts[group] = partial[0]; }
}

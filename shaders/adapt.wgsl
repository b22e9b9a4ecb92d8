// One invocation gives one leaf of sources the scales (pilot / the pilots' geometric mean)^α, and sums the leaf up
// for the host's plans. parts: those of Σ weight · log pilot, as reduce.wgsl leaves them.
#include "place.wgsl"
#include "workgroup-sum.wgsl"
const LEAF_SIZE = ${leafSize}u;

struct Params {
  first: u32, end: u32, count: u32, dimension: u32,
  alpha: f32, totalWeight: f32, leastScale: f32, mostScale: f32,
}

// The host reads these by their position: see src/engine/webgpu/pilot.ts.
struct Summary { leastSharpness: f32, mostSharpness: f32, total: f32, least: f32, largest: f32, volume: f32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> unscaled: array<Scaling>;
@group(0) @binding(2) var<storage, read> pilots: array<f32>;
@group(0) @binding(3) var<storage, read> parts: array<vec2f>;
@group(0) @binding(4) var<storage, read_write> scalings: array<Scaling>;
@group(0) @binding(5) var<storage, read_write> summaries: array<Summary>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  var part = vec2f();
  for (var k = local; k < arrayLength(&parts); k += 64u) { part += parts[k]; }
  let centre = workgroupSum(part, local).x / params.totalWeight;
  let leaf = params.first + id.x;
  if (leaf >= params.end) { return; }

  var s = Summary(1e30, 0.0, 0.0, 1e30, 0.0, 0.0);
  for (var j = leaf * LEAF_SIZE; j < min((leaf + 1u) * LEAF_SIZE, params.count); j++) {
    let weight = unscaled[j].amplitude;
    // A point without weight adds nothing at any bandwidth, and its pilot may be zero.
    let power = select(0.0, params.alpha * (log(max(pilots[j], 1e-30)) - centre), weight > 0.0);
    let scale = clamp(exp(clamp(power, -60.0, 60.0)), params.leastScale, params.mostScale);
    let sharpness = 1.0 / (scale * scale);
    let height = heightOf(sharpness, params.dimension);
    let amplitude = select(0.0, max(weight * height, LEAST_AMPLITUDE), weight > 0.0);
    scalings[j] = Scaling(amplitude, sharpness);
    s.leastSharpness = min(s.leastSharpness, sharpness);
    s.mostSharpness = max(s.mostSharpness, sharpness);
    if (weight == 0.0) { continue; }
    s.total += amplitude;
    s.least = min(s.least, amplitude);
    s.largest = max(s.largest, amplitude);
    s.volume += 1.0 / height;
  }
  summaries[leaf] = s;
}

// One invocation writes one source's scaling: a given one or else (1, 1), with its amplitude multiplied by `factor`,
// and for local edge correction divided by its edge weight. That is read from a column, or for a Gaussian in a box
// is a product over the axes, each taken relative to the least that it can be.
#include "place.wgsl"

struct Params {
  first: u32, end: u32, factor: f32, inverseBandwidth: f32,
  lowWhole: vec3i, dimension: u32, lowPart: vec3f, highWhole: vec3i, highPart: vec3f, leastMasses: vec3f,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> rescaled: array<Scaling>;
#if ${given}
@group(0) @binding(2) var<storage, read> scalings: array<Scaling>;
#endif
#if ${column}
@group(0) @binding(3) var<storage, read> edgeWeights: array<f32>;
#elif ${box}
@group(0) @binding(3) var<storage, read> sources: array<Place>;
#include "box-masses.wgsl"

fn boxFactor(place: Place, sharpness: f32) -> f32 {
  let masses = boxMasses(place, params.inverseBandwidth * sqrt(sharpness));
  let factors = params.leastMasses / max(masses, params.leastMasses);
  return factors.x * factors.y * factors.z;
}
#endif

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let j = params.first + id.x;
  if (j >= params.end) { return; }
#if ${given}
  let scaling = scalings[j];
#else
  let scaling = Scaling(1.0, 1.0);
#endif
  var factor = params.factor;
#if ${column}
  factor /= edgeWeights[j];
#elif ${box}
  factor *= boxFactor(sources[j], scaling.sharpness);
#endif
  let amplitude = select(0.0, max(scaling.amplitude * factor, LEAST_AMPLITUDE), scaling.amplitude > 0.0);
  rescaled[j] = Scaling(amplitude, scaling.sharpness);
}

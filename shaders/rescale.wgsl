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

// P(0 < Z < x): Taylor's series near zero, and beyond that Abramowitz and Stegun's 26.2.17.
fn centralMass(signed: vec3f) -> vec3f {
  let x = min(abs(signed), vec3f(8.0));
  let s = x * x;
  let series = x * (1.0 - s * (1.0 / 6.0 - s * (1.0 / 40.0 - s * (1.0 / 336.0 - s / 3456.0))));
  let t = 1.0 / (1.0 + 0.2316419 * x);
  let tail = exp(-0.5 * s) * t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  return sign(signed) * select(0.5 - 0.39894228 * tail, 0.39894228 * series, x < vec3f(0.5));
}

fn boxFactor(place: Place, sharpness: f32) -> f32 {
#if ${spatial}
  let whole = place.whole;
  let part = place.part;
#else
  let whole = vec3i(place.whole, 0);
  let part = vec3f(place.part, 0.0);
#endif
  let inverse = params.inverseBandwidth * sqrt(sharpness);
  let below = vec3f(whole - params.lowWhole) + (part - params.lowPart);
  let above = vec3f(params.highWhole - whole) + (params.highPart - part);
  let masses = centralMass(below * inverse) + centralMass(above * inverse);
  let factors = select(vec3f(1.0), params.leastMasses / max(masses, params.leastMasses), vec3u(0, 1, 2) < vec3u(params.dimension));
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

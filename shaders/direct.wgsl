// One invocation adds sources `sourceStart` to `sourceEnd` to one target's sums, for a block of bandwidths.
// Sources pass through workgroup memory a tile at a time, and each squared distance serves the whole block.
// Reads of the tile are the dearest part, so the variants leave out whatever a request does not need.
// sums: from `base`, `count` targets for each bandwidth.
#include "place.wgsl"
alias Lanes = ${lanes};
const GROUPS = ${groups};
const TILE = 64u;

struct Params {
  first: u32, end: u32, sourceStart: u32, sourceEnd: u32,
  base: u32, count: u32, bandwidths: u32,
  gamma: f32, tolerance: f32, ownShare: f32,
  // For each bandwidth: what turns a squared distance into s, or into a Gaussian's power of two; and its floor.
  rates: array<vec4f, 4>, floors: array<vec4f, 4>,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> sources: array<Place>;
@group(0) @binding(2) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(3) var<storage, read> targets: array<Place>;
@group(0) @binding(4) var<storage, read_write> sums: array<f32>;

#if ${rounded}
// Sixteenths of a unit are fine enough, and take half the room.
alias Spot = Wholes;
fn spotOf(place: Place) -> Spot { return place.whole * 16 + Wholes(place.part * 16.0 + 0.5); }
fn between(a: Spot, b: Spot) -> Vector { return Vector(a - b); }
#else
alias Spot = Place;
fn spotOf(place: Place) -> Spot { return place; }
fn between(a: Spot, b: Spot) -> Vector { return offset(a, b); }
#endif

var<workgroup> tileSpots: array<Spot, TILE>;
var<workgroup> tileScalings: array<Scaling, TILE>;

#if ${ladder}
// Bandwidths rise by √2, so each Gaussian value is the square of the next.
fn terms(squared: f32, rate: vec4f) -> vec4f {
  let widest = exp2(squared * rate.w);
  let second = widest * widest;
  let third = second * second;
  return vec4f(third * third, third, second, widest);
}
#elif ${gaussian}
fn terms(squared: f32, rate: Lanes) -> Lanes { return exp2(squared * rate); }
#else
#include "profile.wgsl"
fn terms(squared: f32, rate: Lanes) -> Lanes { return profile(squared * rate); }
#endif

@compute @workgroup_size(TILE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  let i = params.first + id.x;
  let end = params.sourceEnd;
  let here = spotOf(targets[min(i, params.end - 1u)]);
  let rates = array(params.rates[0]${lane}, params.rates[1]${lane}, params.rates[2]${lane}, params.rates[3]${lane});
  var a = Lanes(); var b = Lanes(); var c = Lanes(); var d = Lanes();
  // The errors that rounding at the rim can cause, over γ.
  var rimErrors: array<Lanes, 4>;
  for (var start = params.sourceStart; start < end; start += TILE) {
    let j = min(start + local, end - 1u);
    tileSpots[local] = spotOf(sources[j]);
#if ${scaled}
    tileScalings[local] = scalings[j];
#endif
    workgroupBarrier();
    for (var k = 0u; k < TILE; k++) {
#if ${skips}
      let counts = (start + k < end) & !(${leaveOneOut} & (start + k == i));
#else
      const counts = true;
#endif
      let apart = between(tileSpots[k], here);
#if ${scaled}
      let scaling = tileScalings[k];
      let squared = min(dot(apart, apart) * scaling.sharpness, 1e29);
      let amplitude = select(0.0, scaling.amplitude, counts);
#else
      let squared = dot(apart, apart);
      let amplitude = f32(counts);
#endif
      a += amplitude * terms(squared, rates[0]);
      if (GROUPS > 1) { b += amplitude * terms(squared, rates[1]); }
      if (GROUPS > 2) { c += amplitude * terms(squared, rates[2]); }
      if (GROUPS > 3) { d += amplitude * terms(squared, rates[3]); }
#if ${gaussian}
#else
      for (var g = 0; g < GROUPS; g++) { rimErrors[g] += amplitude * ROUNDING * slope(squared * rates[g]); }
#endif
    }
    workgroupBarrier();
  }
  if (i >= params.end) { return; }

  let totals = array(a, b, c, d);
  let own = params.ownShare * scalings[min(i, arrayLength(&scalings) - 1u)].amplitude;
  for (var h = 0u; h < params.bandwidths; h++) {
    let at = params.base + h * params.count + i;
    let sum = sums[at] + vec4f(totals[h / 4u])[h % 4u];
    let allowed = params.tolerance * max(max(sum, own), params.floors[h / 4u][h % 4u]);
    sums[at] = select(sum, UNSETTLED, params.gamma * vec4f(rimErrors[h / 4u])[h % 4u] > allowed);
  }
}

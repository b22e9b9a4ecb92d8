// One invocation adds sources `sourceStart` to `sourceEnd` to one target's sums, for a block of bandwidths.
// Sources pass through workgroup memory a tile at a time, and each squared distance serves the whole block.
// sums: from `base`, `count` targets for each bandwidth.
#include "place.wgsl"
alias Lanes = ${lanes};
const GROUPS = ${groups};
const TILE = 64u;

struct Params {
  first: u32, end: u32, sourceStart: u32, sourceEnd: u32,
  base: u32, count: u32, bandwidths: u32,
  @align(16) gamma: f32, tolerance: f32, ownShare: f32,
  // For each bandwidth: 1 / h², and the floor under its errors.
  precisions: array<vec4f, 4>, floors: array<vec4f, 4>,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> sources: array<Place>;
@group(0) @binding(2) var<storage, read> marks: array<Mark>;
@group(0) @binding(3) var<storage, read> targets: array<Place>;
@group(0) @binding(4) var<storage, read_write> sums: array<f32>;

var<workgroup> tilePlaces: array<Place, TILE>;
var<workgroup> tileMarks: array<Mark, TILE>;
#include "profile.wgsl"

// The sum, then the error that rounding at the rim can cause.
struct Tally { sum: Lanes, doubt: Lanes }

fn add(tally: Tally, s: Lanes, height: f32) -> Tally {
#if ${ladder}
  // Bandwidths rise by √2, so each Gaussian value is the square of the next.
  let widest = profile(s.wwww).x;
  let second = widest * widest;
  let third = second * second;
  return Tally(tally.sum + height * vec4f(third * third, third, second, widest), tally.doubt);
#elif ${gaussian}
  return Tally(tally.sum + height * profile(s), tally.doubt);
#else
  return Tally(tally.sum + height * profile(s), tally.doubt + height * params.gamma * ROUNDING * slope(s));
#endif
}

@compute @workgroup_size(TILE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  let i = params.first + id.x;
  let here = targets[min(i, params.end - 1u)];
  let precisions = array(params.precisions[0]${lane}, params.precisions[1]${lane}, params.precisions[2]${lane}, params.precisions[3]${lane});
  var totals: array<Tally, 4>;
  for (var start = params.sourceStart; start < params.sourceEnd; start += TILE) {
    let j = min(start + local, params.sourceEnd - 1u);
    tilePlaces[local] = sources[j];
    tileMarks[local] = Mark(select(0.0, marks[j].height, j == start + local), marks[j].sharpness);
    workgroupBarrier();
    // Summing by tile keeps float32's rounding from piling up.
    var a = Tally(); var b = Tally(); var c = Tally(); var d = Tally();
    for (var k = 0u; k < TILE; k++) {
      let apart = offset(tilePlaces[k], here);
      let squared = dot(apart, apart) * tileMarks[k].sharpness;
#if ${leaveOneOut}
      let height = select(tileMarks[k].height, 0.0, start + k == i);
#else
      let height = tileMarks[k].height;
#endif
      a = add(a, squared * precisions[0], height);
      if (GROUPS > 1) { b = add(b, squared * precisions[1], height); }
      if (GROUPS > 2) { c = add(c, squared * precisions[2], height); }
      if (GROUPS > 3) { d = add(d, squared * precisions[3], height); }
    }
    let tile = array(a, b, c, d);
    for (var g = 0; g < GROUPS; g++) {
      totals[g] = Tally(totals[g].sum + tile[g].sum, totals[g].doubt + tile[g].doubt);
    }
    workgroupBarrier();
  }
  if (i >= params.end) { return; }

  let own = params.ownShare * marks[min(i, arrayLength(&marks) - 1u)].height;
  for (var h = 0u; h < params.bandwidths; h++) {
    let at = params.base + h * params.count + i;
    let sum = sums[at] + vec4f(totals[h / 4u].sum)[h % 4u];
    let allowed = params.tolerance * max(max(sum, own), params.floors[h / 4u][h % 4u]);
    sums[at] = select(sum, UNSETTLED, vec4f(totals[h / 4u].doubt)[h % 4u] > allowed);
  }
}

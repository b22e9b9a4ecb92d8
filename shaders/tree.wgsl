// One invocation walks the moment tree for one target, nearer child first. A node is skipped, expanded or opened
// so that the errors stay within a share of the sum so far; src/engine/plan/moment-tree.ts has the mathematics.
// After a lattice, only the targets that it could not settle are walked.
// sums: from `base`, `count` targets for the plain sum and then for each channel. values: QUADS for each source.
#include "place.wgsl"
#include "node.wgsl"
alias Lanes = f32;
const LEAF_SIZE = ${leafSize}u;
const QUADS = ${quads}u;

struct Params {
  first: u32, end: u32, base: u32, count: u32,
  sourceCount: u32, channels: u32, topLevel: u32, leaveOneOut: u32,
  levelStarts: array<vec4u, 8>,
  inverseBandwidth: f32, gamma: f32, tolerance: f32, share: f32,
  floor: f32,
  // The least sum that a lattice has settled. Negative where there was no lattice.
  trusted: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> sources: array<Place>;
@group(0) @binding(2) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(3) var<storage, read> targets: array<Place>;
@group(0) @binding(4) var<storage, read> nodes: array<Node>;
@group(0) @binding(5) var<storage, read_write> sums: array<f32>;
#if ${quads}
@group(0) @binding(6) var<storage, read> values: array<vec4f>;
var<private> channelSums: array<vec4f, QUADS>;
#endif
#include "levels.wgsl"
#include "profile.wgsl"

var<private> here: Place;
// The error that rounding at the rim can cause, over γ · ROUNDING.
var<private> rimError: f32;
// Recent terms are gathered apart, so that small ones are not lost against a large sum.
var<private> sum: f32;
var<private> recent: f32;
var<private> used: f32;
// With `shifted`, those three are relative to a Gaussian's value at this s, the least so far, and never underflow.
var<private> shift: f32;

// From the node's centre to the target, in bandwidths.
fn fromCentre(node: u32) -> vec3f {
  return offsetInSpace(here, centreOf(node)) * params.inverseBandwidth;
}

fn leastSeparation(node: u32) -> f32 {
  let gap = max(abs(fromCentre(node)) - nodes[node].half * params.inverseBandwidth, vec3f());
  return dot(gap, gap) * nodes[node].leastSharpness;
}

fn term(amplitude: f32, s: f32) -> f32 {
#if ${shifted}
  if (s < shift && amplitude > 0.0) {
    let fall = select(profile(shift - s), 0.0, shift - s > 170.0);
    sum *= fall;
    recent *= fall;
    used *= fall;
    shift = s;
  }
  return amplitude * profile(max(s - shift, 0.0));
#elif ${gaussian}
  return amplitude * profile(s);
#else
  rimError += amplitude * slope(s);
  return amplitude * profile(s);
#endif
}

// A bound on the relative error of an expansion where s spans `width` and stays below `highest`.
fn expansionError(width: f32, highest: f32) -> f32 {
#if ${gaussian}
  return select(width * width * width / 230.0, 1e9, width > 1.0);
#else
  let relative = min(width / max(1.0 - highest, 1e-9), 1.0);
  let third = abs(params.gamma * (params.gamma - 1.0) * (params.gamma - 2.0));
  let unbounded = highest > 1.0 - ROUNDING || (third > 0.0 && relative * (params.gamma + 3.0) > 1.0);
  return select(third * relative * relative * relative / 16.0, 1e9, unbounded);
#endif
}

fn expansion(node: u32, width: f32) -> f32 {
  let u = fromCentre(node);
  let radius = nodes[node].radius * params.inverseBandwidth;
  let v = array(dot(u, u), -2.0 * radius * u.x, -2.0 * radius * u.y, -2.0 * radius * u.z, radius * radius);
  var mean = 0.0;
  var meanSquare = 0.0;
  var k = 0;
  for (var row = 0; row < 5; row++) {
    mean += v[row] * nodes[node].means[row];
    for (var column = row; column < 5; column++) {
      meanSquare += v[row] * v[column] * nodes[node].products[k];
      k++;
    }
  }
  let variance = clamp(meanSquare - mean * mean, 0.0, 0.25 * width * width);
#if ${gaussian}
  let bend = 0.25;
#else
  let bend = params.gamma * (params.gamma - 1.0) / max((1.0 - mean) * (1.0 - mean), 1e-13);
#endif
  return term(nodes[node].mass, mean) * (1.0 + 0.5 * bend * variance);
}

fn addLeaf(leaf: u32, leftOut: u32) {
  for (var j = leaf * LEAF_SIZE; j < min((leaf + 1u) * LEAF_SIZE, params.sourceCount); j++) {
    let apart = offset(sources[j], here) * params.inverseBandwidth;
    let added = term(select(scalings[j].amplitude, 0.0, j == leftOut), dot(apart, apart) * scalings[j].sharpness);
    recent += added;
#if ${quads}
    for (var q = 0u; q < QUADS; q++) { channelSums[q] += added * values[j * QUADS + q]; }
#endif
  }
}

// Takes the own term off a lattice's sums where it is to be left out, and says whether they can stand.
fn keepLatticeSums(i: u32) -> bool {
  let at = params.base + i;
  if (params.leaveOneOut == 0u) { return sums[at] >= params.trusted; }
  let own = scalings[i].amplitude;
  sums[at] -= own;
#if ${quads}
  for (var c = 0u; c < params.channels; c++) {
    sums[at + (c + 1u) * params.count] -= own * values[i * QUADS + c / 4u][c % 4u];
  }
#endif
  return sums[at] >= max(params.trusted, own / 4.0);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = params.first + id.x;
  if (i >= params.end) { return; }
  if (params.trusted >= 0.0) {
    if (keepLatticeSums(i)) { return; }
  }
  here = targets[i];
  let leftOut = select(0xffffffffu, i, params.leaveOneOut == 1u);
  shift = 1e30;
  var level = params.topLevel;
  var index = 0u;
  // Bit l is set while a sibling at level l waits.
  var waiting = 0u;
  loop {
    let node = levelStart(level) + index;
#if ${shifted}
    let beyond = leastSeparation(node) - shift;
    let bound = select(nodes[node].mass * profile(max(beyond, -60.0)), 1e20, beyond < -60.0 && nodes[node].mass > 0.0);
#elif ${gaussian}
    let bound = nodes[node].mass * profile(leastSeparation(node));
#else
    let bound = select(0.0, nodes[node].mass, leastSeparation(node) <= 1.0 + 4.0 * ROUNDING);
#endif
    let budget = (params.share * max(sum + recent, params.floor) - used) / 16.0;
    if (bound <= budget && params.share > 0.0) {
      used += bound;
    } else {
      let span = abs(fromCentre(node)) + nodes[node].half * params.inverseBandwidth;
      let far = dot(span, span);
      let sharpest = nodes[node].mostSharpness;
      let radius = nodes[node].radius * params.inverseBandwidth;
      let width = 4.0 * radius * sqrt(far) * sharpest + far * (sharpest - nodes[node].leastSharpness);
      let error = expansionError(width, far * sharpest);
      let whole = QUADS == 0u && params.share > 0.0 && (leftOut / LEAF_SIZE) >> level != index;
      let close = width == 0.0 || error <= 2.0 * params.share;
      if (whole && (close || (error < 1.0 && error * bound <= budget))) {
        used += select(error * bound, 0.0, close);
        let added = expansion(node, width);
        recent += added;
      } else if (level == 0u) {
        addLeaf(index, leftOut);
      } else {
        level--;
        index *= 2u;
        let left = levelStart(level) + index;
        if (left + 1u < levelStart(level + 1u)) {
          waiting |= 1u << level;
          index += u32(leastSeparation(left + 1u) < leastSeparation(left));
        }
        continue;
      }
      if (recent > sum / 32.0) { sum += recent; recent = 0.0; }
    }
    if (waiting == 0u) { break; }
    let up = firstTrailingBit(waiting);
    waiting &= waiting - 1u;
    index = (index >> (up - level)) ^ 1u;
    level = up;
  }

  sum += recent;
#if ${shifted}
  let logged = log(max(sum, 1e-37)) - 0.5 * shift;
  sum = select(select(sum * profile(shift), logged, logged <= LOGGED_BELOW), UNSETTLED, sum < params.floor);
#elif ${gaussian}
#else
  if (rimError * params.gamma * ROUNDING > params.tolerance * max(sum, params.floor)) { sum = UNSETTLED; }
#endif
  sums[params.base + i] = sum;
#if ${quads}
  for (var c = 0u; c < params.channels; c++) {
    sums[params.base + i + (c + 1u) * params.count] = channelSums[c / 4u][c % 4u];
  }
#endif
}

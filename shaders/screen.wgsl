// One invocation works out, roughly, the term weight / S of one point drawn from a stratum, on one rung. It goes
// outwards from the point's own leaf. A node that is small beside the kernel acts as one source, whose kernel is
// widened by the node's variance: that keeps its mass, so the errors cancel over many terms.
// draws: (source, the size of its stratum), two for each stratum. terms: `drawCount` for each of the open rungs.
#include "place.wgsl"
#include "node.wgsl"
alias Lanes = f32;
const LEAF_SIZE = ${leafSize}u;
// A node that can add less than this share of the sum so far is left out, which can only overstate the term.
const NEGLIGIBLE = 1e-4;
// The most by which the sharpness may vary within a node that acts as one.
const SHARPNESS_SPAN = 1.5;

struct Params {
  first: u32, end: u32, drawCount: u32, sourceCount: u32,
  levelStarts: array<vec4u, 8>,
  topLevel: u32, dimension: u32, gamma: f32,
  // On the first rung: the inverse of the bandwidth, and what makes the terms add up to T / size.
  inverseBandwidth: f32, factor: f32,
  // In bandwidths²: the kernel's variance over all axes, and the largest squared radius of a node that acts as one.
  variance: f32, widestNode: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> sources: array<Place>;
@group(0) @binding(2) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(3) var<storage, read> nodes: array<Node>;
@group(0) @binding(4) var<storage, read> draws: array<vec2u>;
@group(0) @binding(5) var<storage, read> open: array<i32>;
@group(0) @binding(6) var<storage, read_write> terms: array<f32>;
#include "levels.wgsl"
#include "profile.wgsl"

fn merged(node: u32, away: vec3f, radius: f32) -> f32 {
  let sharpness = nodes[node].means[0];
  let centroid = vec3f(nodes[node].means[1], nodes[node].means[2], nodes[node].means[3]) / sharpness;
  let spread = max(nodes[node].means[4] / sharpness - dot(centroid, centroid), 0.0) * radius * radius;
  // A kernel's mass goes as sharpness^(−dimension / 2), so unequal sharpnesses hold more than their mean would.
  let unequal = (nodes[node].products[0] / (sharpness * sharpness) - 1.0) * f32(params.dimension * (params.dimension + 2u)) / 8.0;
  let narrowing = 1.0 / (1.0 + spread * sharpness / params.variance);
  let apart = away - radius * centroid;
  return nodes[node].mass * (1.0 + unequal) * heightOf(narrowing, params.dimension) * profile(dot(apart, apart) * sharpness * narrowing);
}

fn roughSum(i: u32, inverse: f32) -> f32 {
  let here = sources[i];
  var sum = 0.0;
  var level = 0u;
  var index = i / LEAF_SIZE;
  // The level of the subtree in hand: −1 for the own leaf, and then that of each sibling on the way up.
  var top = -1;
  while (top < i32(params.topLevel)) {
    var leaf = params.sourceCount;
    // Nodes and sources have a loop each, so that neighbouring invocations keep in step.
    while (top < i32(params.topLevel) && leaf == params.sourceCount) {
      let node = levelStart(level) + index;
      if (node < levelStart(level + 1u)) {
        let away = offsetInSpace(here, centreOf(node)) * inverse;
        let gap = max(abs(away) - nodes[node].half * inverse, vec3f());
        let radius = nodes[node].radius * inverse;
        let least = nodes[node].leastSharpness;
        let most = nodes[node].mostSharpness;
        if (nodes[node].mass * profile(dot(gap, gap) * least) > NEGLIGIBLE * sum) {
          if (radius * radius * most < params.widestNode && most < SHARPNESS_SPAN * least) {
            sum += merged(node, away, radius);
          } else if (level == 0u) {
            leaf = index * LEAF_SIZE;
          } else {
            level--;
            index *= 2u;
            continue;
          }
        }
      }
      let up = firstTrailingBit(~index);
      if (i32(level + up) < top) {
        level += up;
        index = (index >> up) + 1u;
      } else {
        top++;
        level = u32(top);
        index = ((i / LEAF_SIZE) >> level) ^ 1u;
      }
    }
    for (var j = leaf; j < min(leaf + LEAF_SIZE, params.sourceCount); j++) {
      let apart = offset(sources[j], here) * inverse;
      sum += scalings[j].amplitude * profile(dot(apart, apart) * scalings[j].sharpness);
    }
  }
  return sum;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let task = params.first + id.x;
  if (task >= params.end) { return; }
  let rung = open[task / params.drawCount];
  let draw = draws[task % params.drawCount];
  let own = scalings[draw.x];
  var term = 0.0;
  if (rung >= 0 && own.amplitude > 0.0) {
    let sum = max(roughSum(draw.x, params.inverseBandwidth * exp2(-0.5 * f32(rung))), 0.5 * own.amplitude);
    let factor = params.factor * exp2(0.5 * f32(params.dimension) * f32(rung));
    term = f32(draw.y) * factor * (own.amplitude / sum) / heightOf(own.sharpness, params.dimension);
  }
  // Far past the root, only the side matters.
  terms[task] = min(term, 1e9);
}

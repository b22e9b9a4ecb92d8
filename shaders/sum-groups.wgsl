// One invocation sums the locally corrected Gaussians of one term's groups at one target.
// sums: `targetCount` for each term. One that needs an edge weight which float32 could not give is negative.
#include "place.wgsl"
#include "groups.wgsl"

struct Params { first: u32, end: u32, count: u32, firstTerm: u32, targetCount: u32, negligible: f32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> terms: array<Term>;
@group(0) @binding(2) var<storage, read> edgeWeights: array<f32>;
@group(0) @binding(3) var<storage, read> centres: array<Place>;
@group(0) @binding(4) var<storage, read> bodies: array<Body>;
@group(0) @binding(5) var<storage, read> targets: array<Place>;
@group(0) @binding(6) var<storage, read> near: array<u32>;
@group(0) @binding(7) var<storage, read_write> sums: array<f32>;
#include "group-sum.wgsl"

var<private> unsettled: bool;

fn correction(node: u32) -> f32 {
  if (edgeWeights[node] < 1e-20) { unsettled = true; }
  return 1.0 / max(edgeWeights[node], 1e-20);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let task = params.first + id.x;
  if (task >= params.end) { return; }
  let tree = task / params.targetCount;
  let i = task % params.targetCount;
  let sum = groupSum(tree, terms[params.firstTerm + tree], targets[i], near[i]).y;
  sums[params.firstTerm * params.targetCount + task] = select(sum, UNSETTLED, unsettled);
}

// One invocation takes one node of one term's tree. In a box it gives a group its edge weight. In a polygon it gives
// it the inverse bandwidth, from which edge-weights.wgsl goes on. That shader passes over the other nodes.
#include "place.wgsl"
#include "groups.wgsl"

struct Params {
  first: u32, end: u32, count: u32, firstTerm: u32,
  lowWhole: vec3i, dimension: u32, lowPart: vec3f, highWhole: vec3i, highPart: vec3f,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> terms: array<Term>;
@group(0) @binding(2) var<storage, read> diagonals: array<f32>;
@group(0) @binding(4) var<storage, read> bodies: array<Body>;
@group(0) @binding(5) var<storage, read_write> edgeWeights: array<f32>;
#include "group-level.wgsl"
#if ${box}
@group(0) @binding(3) var<storage, read> centres: array<Place>;
#include "box-masses.wgsl"
#endif

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let node = params.first + id.x;
  if (node >= params.end) { return; }
  edgeWeights[node] = 1e9;
  if (bodies[node].mass == 0.0) { return; }
  let term = terms[params.firstTerm + node / (2u * params.count)];
  let number = node % (2u * params.count) + 1u;
  let level = firstTrailingBit(number);
  if (!isGroup((number - (1u << level)) / 2u, level, term.span)) { return; }
#if ${box}
  let masses = boxMasses(centres[node], term.inverseBandwidth);
  edgeWeights[node] = masses.x * masses.y * masses.z;
#else
  edgeWeights[node] = term.inverseBandwidth;
#endif
}

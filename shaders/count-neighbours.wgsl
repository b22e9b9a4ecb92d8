// One invocation takes one node, level by level from the root. If it is a group that is still in the sweep, it counts
// the group's neighbours on one rung, as src/bandwidth/multiscale/neighbour-sweep.ts does.
// counts: by a group's first point. masses: the census, with three sums for each rung in units of 2⁻³².
#include "place.wgsl"
#include "groups.wgsl"

struct Params { first: u32, end: u32, count: u32, rung: u32, negligible: f32, fewest: f32, leastCount: f32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> terms: array<Term>;
@group(0) @binding(2) var<storage, read> diagonals: array<f32>;
@group(0) @binding(3) var<storage, read> centres: array<Place>;
@group(0) @binding(4) var<storage, read> bodies: array<Body>;
// As descend.wgsl leaves it for each point.
@group(0) @binding(5) var<storage, read> descents: array<vec2f>;
@group(0) @binding(6) var<storage, read_write> counts: array<f32>;
@group(0) @binding(7) var<storage, read_write> masses: array<atomic<u32>>;
#include "fixed-point.wgsl"
#include "group-level.wgsl"
#include "group-sum.wgsl"

fn correction(node: u32) -> f32 { return 1.0; }

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let task = params.first + id.x;
  if (task >= params.end) { return; }
  let depth = firstLeadingBit(task + 1u);
  let level = filledLevel(0u, 31u) - depth;
  let start = (task + 1u - (1u << depth)) << level;
  if (start >= params.count) { return; }
  if (params.rung > 0u && descents[start].y == 0.0) { return; }
  let term = terms[params.rung];
  if (!isGroup(start, level, term.span)) { return; }

  let node = nodeAt(0u, start, level);
  let size = bodies[node].mass * 4294967296.0;
  counts[start] = params.leastCount;
  if (size == 0.0) { return; }
  let neighbours = max(groupSum(0u, term, centres[node], start).x - 1.0, params.leastCount);
  counts[start] = neighbours;
  if (neighbours >= params.fewest) {
    depositOne(3u * params.rung, size);
    depositOne(3u * params.rung + 1u, size / (1.0 + neighbours));
  } else {
    depositOne(3u * params.rung + 2u, size * neighbours / params.fewest);
  }
}

// One invocation takes one point down to a rung whose groups have counted their neighbours. It notes the level of each
// number of neighbours that the point has lost on the way, and a group that has lost them all leaves the tree.
// descents: a point's count on the rung before, and how many of `wanted` that reached. levels: as in fit-groups.wgsl.
#include "groups.wgsl"

struct Params {
  first: u32, end: u32, count: u32, rung: u32,
  wanted: array<vec4f, 2>,
  columns: u32, lastRung: u32, span: f32, stepsPerRung: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> sizes: array<f32>;
@group(0) @binding(2) var<storage, read> diagonals: array<f32>;
@group(0) @binding(3) var<storage, read> counts: array<f32>;
@group(0) @binding(4) var<storage, read_write> bodies: array<Body>;
@group(0) @binding(5) var<storage, read_write> descents: array<vec2f>;
@group(0) @binding(6) var<storage, read_write> levels: array<atomic<u32>>;
#include "group-level.wgsl"

fn setLevel(column: u32, j: u32, level: f32) {
  let at = column * params.count + j;
  if (sizes[j] > 0.0) { atomicOr(&levels[at / 2u], u32(level * params.stepsPerRung + 0.5) << (16u * (at % 2u))); }
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let j = params.first + id.x;
  if (j >= params.end) { return; }
  let before = descents[j].x;
  let open = select(u32(descents[j].y), params.columns, params.rung == 0u);
  if (open == 0u) { return; }
  let level = groupLevel(j, 0u, params.span);
  let start = (j >> level) << level;
  let neighbours = counts[start];
  var reached = 0u;
  for (var m = 0u; m < open; m++) {
    let wanted = params.wanted[m / 4u][m % 4u];
    if (neighbours >= wanted) {
      reached++;
      if (params.rung == params.lastRung) { setLevel(m, j, f32(params.rung)); }
    } else if (params.rung > 0u) {
      setLevel(m, j, f32(params.rung - 1u) + saturate(log2(before / wanted) / max(log2(before / neighbours), 1e-9)));
    }
  }
  descents[j] = vec2f(neighbours, f32(reached));
  if (reached == 0u && j == start) { bodies[nodeAt(0u, start, level)].mass = 0.0; }
}

// One invocation fits the nodes of four levels above `level`, over one block of points, in the tree of one term.
// From level 0 it starts with the leaves: each has its point's weight, times the share that it puts on the term's rung.
// levels: 16 bits for each point, column after column.
#include "place.wgsl"
#include "groups.wgsl"
// Radii are lengthened by a few of float32's steps, so that rounding never puts a member outside its own node.
const RADIUS_SLACK = 1.000001;

struct Params { first: u32, end: u32, count: u32, level: u32, blocks: u32, firstTerm: u32, rungsPerStep: f32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> terms: array<Term>;
@group(0) @binding(2) var<storage, read> diagonals: array<f32>;
@group(0) @binding(3) var<storage, read_write> centres: array<Place>;
@group(0) @binding(4) var<storage, read_write> bodies: array<Body>;
@group(0) @binding(5) var<storage, read> points: array<Place>;
@group(0) @binding(6) var<storage, read> weights: array<f32>;
@group(0) @binding(7) var<storage, read> levels: array<u32>;

fn shareOf(term: Term, j: u32) -> f32 {
  if (term.column < 0.0) { return 1.0; }
  let at = u32(term.column) * params.count + j;
  let beyond = f32((levels[at / 2u] >> (16u * (at % 2u))) & 0xffffu) * params.rungsPerStep - term.rung;
  return saturate(1.0 - select(abs(beyond), -beyond, term.ends > 0.0));
}

fn join(node: u32, one: u32, other: u32, diagonal: f32) {
  let heavy = select(one, other, bodies[other].mass > bodies[one].mass);
  let light = one + other - heavy;
  let mass = bodies[heavy].mass + bodies[light].mass;
  var centre = centres[heavy];
  var radius = bodies[heavy].radius;
  if (bodies[light].mass > 0.0) {
    let moved = centre.part + offset(centres[light], centre) * (bodies[light].mass / mass);
    centre = Place(centre.whole + Wholes(floor(moved)), moved - floor(moved));
    let beyondLight = bodies[light].radius + length(offset(centres[light], centre));
    radius = RADIUS_SLACK * max(radius + length(offset(centres[heavy], centre)), beyondLight);
  }
  centres[node] = centre;
  bodies[node] = Body(mass, radius, diagonal);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let task = params.first + id.x;
  if (task >= params.end) { return; }
  let tree = task / params.blocks;
  let first = (task % params.blocks) << (params.level + 4u);
  let end = min(first + (16u << params.level), params.count);
  for (var j = first; j < end && params.level == 0u; j++) {
    centres[nodeAt(tree, j, 0u)] = points[j];
    bodies[nodeAt(tree, j, 0u)] = Body(weights[j] * shareOf(terms[params.firstTerm + tree], j), 0.0, 0.0);
  }
  for (var level = params.level; level < params.level + 4u; level++) {
    for (var middle = first + (1u << level); middle < end; middle += 2u << level) {
      let start = middle - (1u << level);
      let second = nodeAt(tree, middle, filledLevel(middle, level));
      join(nodeAt(tree, start, level + 1u), nodeAt(tree, start, level), second, diagonals[middle]);
    }
  }
}

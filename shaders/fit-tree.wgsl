// One invocation fits one node of the moment tree at `level`, from its sources or its children. Its workgroup then
// goes on to the six levels above those 64 nodes. src/engine/plan/moment-tree.ts has the mathematics.
#include "place.wgsl"
#include "node.wgsl"
const LEAF_SIZE = ${leafSize}u;
// Boxes are widened by a few of float32's steps, so that rounding never puts a source outside its own.
const BOX_SLACK = 1.000001;

struct Params {
  first: u32, end: u32, level: u32, topLevel: u32,
  levelStarts: array<vec4u, 8>,
  sourceCount: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> sources: array<Place>;
@group(0) @binding(2) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(3) var<storage, read_write> nodes: array<Node>;
#include "levels.wgsl"

// With m = sharpness · (1, v): the means of m's two parts, and of the three blocks of m mᵀ.
struct Moments { one: f32, v: vec4f, oneOne: f32, oneV: vec4f, vV: mat4x4f }

// A source is a child with no extent.
struct Child { centre: Place, half: vec3f, mass: f32, sharpness: vec2f, moments: Moments }

fn childAt(index: u32, isSource: bool) -> Child {
  if (isSource) {
    let s = scalings[index].sharpness;
    return Child(sources[index], vec3f(), scalings[index].amplitude, vec2f(s), Moments(s, vec4f(), s * s, vec4f(), mat4x4f()));
  }
  let n = nodes[index];
  let p = n.products;
  let vV = mat4x4f(2.0 * p[5], p[6], p[7], p[8], p[6], 2.0 * p[9], p[10], p[11], p[7], p[10], 2.0 * p[12], p[13], p[8], p[11], p[13], 2.0 * p[14]);
  let v = vec4f(n.means[1], n.means[2], n.means[3], n.means[4]);
  let moments = Moments(n.means[0], v, p[0], 0.5 * vec4f(p[1], p[2], p[3], p[4]), 0.5 * vV);
  return Child(centreOf(index), n.half, n.mass, vec2f(n.leastSharpness, n.mostSharpness), moments);
}

// Adds `share` of a child's moments, rewritten for the position α x̃ + shift.
fn added(total: Moments, m: Moments, share: f32, alpha: f32, shift: vec3f) -> Moments {
  let lift = 2.0 * alpha * shift;
  let b = mat4x4f(alpha, 0.0, 0.0, lift.x, 0.0, alpha, 0.0, lift.y, 0.0, 0.0, alpha, lift.z, 0.0, 0.0, 0.0, alpha * alpha);
  let c = vec4f(shift, dot(shift, shift));
  let oneV = b * m.oneV + c * m.oneOne;
  let vV = b * m.vV * transpose(b) + outer(b * m.oneV, c) + outer(c, oneV);
  let v = b * m.v + c * m.one;
  return Moments(total.one + share * m.one, total.v + share * v, total.oneOne + share * m.oneOne, total.oneV + share * oneV, total.vV + share * vV);
}

fn fit(node: u32, start: u32, end: u32, isLeaf: bool) {
  let corner = childAt(start, isLeaf).centre;
  var low = vec3f();
  var high = vec3f();
  var mass = 0.0;
  var sharpness = vec2f(1e30, 0.0);
  for (var k = start; k < end; k++) {
    let child = childAt(k, isLeaf);
    low = min(low, offsetInSpace(child.centre, corner) - child.half);
    high = max(high, offsetInSpace(child.centre, corner) + child.half);
    mass += child.mass;
    sharpness = vec2f(min(sharpness.x, child.sharpness.x), max(sharpness.y, child.sharpness.y));
  }
#if ${spatial}
  let middle = corner.part + 0.5 * (low + high);
  nodes[node].whole = corner.whole + vec3i(floor(middle));
#else
  let middle = vec3f(corner.part, 0.0) + 0.5 * (low + high);
  nodes[node].whole = vec3i(corner.whole, 0) + vec3i(floor(middle));
#endif
  nodes[node].centre = middle - floor(middle);
  let centre = centreOf(node);
  // The centre has been rounded, so the sides are measured from where it lies.
  let moved = offsetInSpace(centre, corner);
  let half = max(high - moved, moved - low) * BOX_SLACK;
  let radius = length(half);
  let scale = select(0.0, 1.0 / max(radius, 1e-30), radius > 0.0);
  var m = Moments();
  for (var k = start; k < end && mass > 0.0; k++) {
    let child = childAt(k, isLeaf);
    m = added(m, child.moments, child.mass / mass, length(child.half) * scale, offsetInSpace(child.centre, centre) * scale);
  }
  let o = 2.0 * m.oneV;
  let d = 2.0 * m.vV;
  nodes[node] = Node(nodes[node].centre, mass, half, radius, sharpness.x, sharpness.y, array(m.one, m.v.x, m.v.y, m.v.z, m.v.w),
    array(m.oneOne, o.x, o.y, o.z, o.w, m.vV[0].x, d[0].y, d[0].z, d[0].w, m.vV[1].y, d[1].z, d[1].w, m.vV[2].z, d[2].w, m.vV[3].w),
    nodes[node].whole);
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  for (var up = 0u; up <= min(6u, params.topLevel - params.level); up++) {
    let level = params.level + up;
    let index = ((params.first + 64u * id.x) >> up) + local;
    let node = levelStart(level) + index;
    if (local < (64u >> up) && node < levelStart(level + 1u)) {
      let isLeaf = level == 0u;
      let start = select(levelStart(max(level, 1u) - 1u) + 2u * index, LEAF_SIZE * index, isLeaf);
      fit(node, start, select(min(start + 2u, levelStart(level)), min(start + LEAF_SIZE, params.sourceCount), isLeaf), isLeaf);
    }
    storageBarrier();
  }
}

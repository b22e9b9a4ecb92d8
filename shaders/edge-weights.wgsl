// One invocation walks the boundary tree for one point, as src/engine/edges/walk.ts does, for the Gaussian or
// for γ = 0, 1 or 2. starts, ends and next are the tree's from, to and next. Lengths are in the frame's units.
// weights: the point's inverse bandwidth on the way in; on the way out its edge weight, or 0 if float32 fell short.
#include "place.wgsl"

struct Params {
  first: u32, end: u32, gamma: i32, everyEdge: u32,
  peak: f32, reachSquared: f32, allowance: f32, tolerance: f32,
}

struct Sliver { ${sliverFields} }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> path: array<Place>;
@group(0) @binding(2) var<storage, read> starts: array<u32>;
@group(0) @binding(3) var<storage, read> ends: array<u32>;
@group(0) @binding(4) var<storage, read> next: array<u32>;
@group(0) @binding(5) var<storage, read> centres: array<Place>;
@group(0) @binding(6) var<storage, read> slivers: array<Sliver>;
@group(0) @binding(7) var<storage, read> points: array<Place>;
@group(0) @binding(8) var<storage, read_write> weights: array<f32>;

const PI = 3.14159265;
const ROUNDING = 2e-7;
var<private> here: Place;
var<private> inverse: f32;
var<private> mass: f32;
var<private> error: f32;

fn add(term: f32) {
  mass += term;
  error += ROUNDING * abs(term);
}

// Adds the angle of the stretch from a to b of a line at `gap`. The built-in arctangent is too coarse.
fn addFar(gap: f32, a: f32, b: f32) {
  if (a >= b) { return; }
  let cosine = gap * gap + a * b;
  var v = vec2f(abs(cosine), gap * (b - a));
  for (var halving = 0; halving < 3; halving++) { v.x += length(v); }
  let t = v.y / v.x;
  let s = t * t;
  let turns = 4 / PI * t * (1 - s * (1.0 / 3 - s * (0.2 - s * (1.0 / 7 - s / 9))));
  add(select(turns, sign(gap) / 2 - turns, cosine < 0));
}

// The kernel's mass within r, over r².
fn massRatio(s: vec4f) -> vec4f {
  if (params.gamma >= 0) { return f32(params.gamma + 1) - s * select(vec4f(f32(params.gamma)), 3 - s, params.gamma == 2); }
  let series = 0.5 - s * (0.125 - s * (1.0 / 48 - s * (1.0 / 384 - s * (1.0 / 3840 - s / 46080))));
  return select((1 - exp(-s / 2)) / max(s, vec4f(0.5)), series, s < vec4f(0.5));
}

fn addEdge(i: u32, j: u32) {
  let side = offset(path[j], path[i]);
  if (all(side == vec2f())) { return; }
  let along = normalize(side);
  let p = offset(path[i], here) * inverse;
  let q = offset(path[j], here) * inverse;
  let start = dot(p, along);
  let end = dot(q, along);
  let parts = select(q, p, start + end > 0) * along.yx;
  let gap = parts.x - parts.y;
  let halfChord = sqrt(max(0, params.reachSquared - gap * gap));
  let a = clamp(-halfChord, start, max(start, end));
  let b = clamp(halfChord, a, max(a, end));
  if (a >= b) { addFar(gap, start, end); return; }
  addFar(gap, start, a);
  addFar(gap, b, end);
  // Four Gauss–Legendre nodes to a bandwidth.
  let panel = (b - a) / ceil(b - a);
  for (var left = a; left < b - panel / 2; left += panel) {
    let t = left + panel * vec4f(0.069431844, 0.33000948, 0.66999052, 0.93056816);
    let density = panel / (2 * PI) * dot(vec4f(0.17392742, 0.32607258, 0.32607258, 0.17392742), massRatio(gap * gap + t * t));
    add(gap * density);
    error += ROUNDING * density * (abs(parts.x) + abs(parts.y));
  }
}

// Adds the mass in a node's sliver, if the allowance permits, and says whether it did.
fn addSliver(node: u32) -> bool {
  let m = slivers[node];
  let c = offset(centres[node], here) * inverse;
  let half = vec2f(m.halfX, m.halfY) * inverse;
  let gap = max(abs(c) - half, vec2f());
  if (dot(gap, gap) >= params.reachSquared) { return true; }
  let change = dot(half, 2 * abs(c) + half);
  // The cubes below would overflow, and no allowance is that large.
  if (change > 1e6) { return false; }
  let unit = half.x + half.y;
  let size = params.peak * unit * unit;
  let room = 1 - dot(c, c);
  var terms = vec3f(1, 0, 0);
  if (params.gamma < 0) {
    let bound = size * m.unsignedArea * exp(-dot(gap, gap) / 2) * change * change * change / 48;
    if (bound > params.allowance) { return false; }
    error += bound;
    terms = exp(-dot(c, c) / 2) * vec3f(1, -0.5, 0.125);
  } else if (change >= room) { return false; }
  for (var power = 0; power < params.gamma; power++) { terms = room * terms - vec3f(0, terms.xy); }
  let linear = 2 * dot(c, vec2f(m.x, m.y)) + unit * (m.xx + m.yy);
  let quadratic = 4 * (c.x * (c.x * m.xx + 2 * c.y * m.xy) + c.y * c.y * m.yy) +
    unit * (4 * dot(c, vec2f(m.xr2, m.yr2)) + unit * m.r4);
  add(size * dot(terms, vec3f(m.area, unit * linear, unit * unit * quadratic)));
  return true;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let point = params.first + id.x;
  if (point >= params.end) { return; }
  here = points[point];
  inverse = weights[point];
  error = params.allowance;
  // The window spans 2²⁶ units. Against a much narrower kernel, rounding could move a long edge out of its reach.
  for (var node = 0u; node < arrayLength(&next) && inverse < 0.02;) {
    let start = starts[node];
    let end = ends[node];
    let after = next[node];
    var whole = false;
    if (params.everyEdge == 0) { whole = addSliver(node); }
    node = select(node + 1, after, whole);
    // A run that is taken whole is one edge, its chord.
    let stride = select(1, end - start, whole);
    for (var i = start; i < end && node == after; i += stride) { addEdge(i, i + stride); }
  }
  weights[point] = select(0, mass, error < params.tolerance * mass);
}

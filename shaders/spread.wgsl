// One invocation adds one tile of 8 × 8 nodes of the stencils of `batch` consecutive sources to a lattice. Neighbours
// mostly share a cell, so the tile is gathered in registers and written only when the cell changes.
// masses: a plane for the plain sum and then one for each channel. `scale` makes all amplitudes together less than
// 2^62, so none overflows.
// With scales, the runs count through `leaves` of sources, among which those of other bands are passed over.
#include "place.wgsl"
const LEAF_SIZE = ${leafSize}u;
const LARGE = ${order} > 4;
const NO_CELL = 0xffffffffu;

struct Params {
  first: u32, end: u32, runCount: u32, sourceCount: u32,
  spacing: i32, margin: i32, stride: i32, planeSize: u32,
  anchorWhole: vec2i, anchorPart: vec2f,
  batch: u32, channels: u32, width: i32, tilesAcross: u32,
  spline: array<vec4f, 16>,
  scale: f32,
  // In cells²: the variance of a source with scale 1, and the part of each variance that the filters add later.
  unitVariance: f32, filterVariance: f32,
  // The band holds the sharpnesses above the first of these, up to the second.
  bluntest: f32, sharpest: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> sources: array<Place>;
@group(0) @binding(2) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(3) var<storage, read> runs: array<vec2u>;
@group(0) @binding(4) var<storage, read_write> masses: array<atomic<u32>>;
#if ${adaptive}
@group(0) @binding(5) var<storage, read> leaves: array<u32>;
#endif
#if ${quads}
@group(0) @binding(6) var<storage, read> values: array<f32>;
#endif
#include "fixed-point.wgsl"
#include "runs.wgsl"
#include "stencil.wgsl"
#include "splines.wgsl"

// A source's weights at a tile's nodes along one axis.
struct Weights { low: vec4f, high: vec4f }
// Four rows of a tile. Nothing is indexed by a variable, so that all of it can stay in registers.
struct Rows { left: mat4x4f, right: mat4x4f }

fn addOuter(rows: Rows, across: Weights, up: vec4f) -> Rows {
  return Rows(rows.left + outer(across.low, up), rows.right + outer(across.high, up));
}

fn depositQuad(node: u32, amounts: vec4f) {
  depositOne(node, amounts.x);
  depositOne(node + 1u, amounts.y);
  depositOne(node + 2u, amounts.z);
  depositOne(node + 3u, amounts.w);
}

fn deposit(corner: u32, lower: Rows, upper: Rows, factor: f32) {
  var left = array(lower.left, upper.left);
  var right = array(lower.right, upper.right);
  for (var row = 0; row < ${order}; row++) {
    let node = corner + u32(row * params.stride);
    depositQuad(node, left[row / 4][row % 4] * factor);
    if (LARGE) { depositQuad(node + 4u, right[row / 4][row % 4] * factor); }
  }
}

#if ${adaptive}
fn gaussianQuad(first: i32, fraction: f32, rate: f32) -> vec4f {
  let nodes = first + vec4i(0, 1, 2, 3);
  let away = vec4f(nodes + 1 - params.width / 2) - fraction;
  return select(vec4f(), exp2(max(rate * away * away, vec4f(-60.0))), nodes < vec4i(params.width));
}

fn weightsAlong(first: i32, fraction: f32, variance: f32) -> Weights {
  let rate = -0.72134752 / variance;
  return Weights(gaussianQuad(first, fraction, rate), gaussianQuad(first + 4, fraction, rate));
}
#else
fn weightsAlong(first: i32, fraction: f32, variance: f32) -> Weights {
  return Weights(splineWeights(fraction, 0), splineWeights(fraction, 1));
}
#endif

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let task = params.first + id.x;
  if (task >= params.end) { return; }
  let tile = 8 * vec2i(vec2u(task, task / params.tilesAcross) % params.tilesAcross);
  var rank = task / (params.tilesAcross * params.tilesAcross) * params.batch;
  let end = min(rank + params.batch, params.sourceCount);
  while (rank < end) {
    var lower = Rows();
    var upper = Rows();
    var corner = NO_CELL;
    var j = 0u;
    for (; rank < end; rank++) {
      j = entryInRuns(rank);
#if ${adaptive}
      j = leaves[j / LEAF_SIZE] * LEAF_SIZE + j % LEAF_SIZE;
      let scaling = scalings[j];
      if (scaling.sharpness <= params.bluntest || scaling.sharpness > params.sharpest) { continue; }
      let full = params.unitVariance / scaling.sharpness;
      let variance = full - params.filterVariance;
      let amplitude = scaling.amplitude * full / variance;
#else
      let variance = 0.0;
      let amplitude = scalings[j].amplitude;
#endif
      let spot = locate(sources[j]);
      let next = cornerOf(spot.cell + tile, params.width);
      if (corner != NO_CELL && next != corner) { break; }
      corner = next;
      let across = weightsAlong(tile.x, spot.fraction.x, variance);
      let up = weightsAlong(tile.y, spot.fraction.y, variance);
      lower = addOuter(lower, across, amplitude * up.low);
      if (LARGE) { upper = addOuter(upper, across, amplitude * up.high); }
    }
    // With channels a batch is one source, whose tile serves every plane.
    for (var plane = 0u; plane <= params.channels && corner != NO_CELL; plane++) {
      var factor = params.scale;
#if ${quads}
      if (plane > 0u) { factor *= values[j * 4u * ${quads}u + plane - 1u]; }
#endif
      deposit(corner + plane * params.planeSize, lower, upper, factor);
    }
  }
}

// One invocation adds one row of the stencils of `batch` consecutive sources to a lattice. Neighbours mostly share
// a cell, so the row is gathered in registers and written only when the cell changes.
// masses: 64-bit fixed point, low word first, a plane for the plain sum and then one for each channel. Integer
// sums do not depend on their order, and `scale` makes all amplitudes together less than 2^62, so none overflows.
#include "place.wgsl"
const WIDTH = ${width};
const ROW_QUADS = (WIDTH + 3) / 4;

struct Params {
  first: u32, end: u32, runCount: u32, sourceCount: u32,
  spacing: i32, margin: i32, stride: i32, planeSize: u32,
  anchorWhole: vec2i, anchorPart: vec2f,
  batch: u32, channels: u32,
  spline: array<vec4f, 16>,
  scale: f32,
  // In cells²: the variance of a source with scale 1, and the part of each variance that the filters add later.
  unitVariance: f32, filterVariance: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> sources: array<Place>;
@group(0) @binding(2) var<storage, read> scalings: array<Scaling>;
@group(0) @binding(3) var<storage, read> runs: array<vec2u>;
@group(0) @binding(4) var<storage, read_write> masses: array<atomic<u32>>;
#if ${adaptive}
@group(0) @binding(5) var<storage, read> order: array<u32>;
#endif
#if ${quads}
@group(0) @binding(6) var<storage, read> values: array<f32>;
#endif
#include "runs.wgsl"
#include "stencil.wgsl"

var<private> row: array<vec4f, ROW_QUADS>;

fn deposit(start: u32, factor: f32) {
  for (var k = 0; k < WIDTH; k++) {
    let amount = row[k / 4][k % 4] * factor;
    var high = u32(amount / 4294967296.0);
    let low = u32(round(amount - f32(high) * 4294967296.0));
    let at = 2u * (start + u32(k));
    if (low > 0u && atomicAdd(&masses[at], low) > ~low) { high++; }
    if (high > 0u) { atomicAdd(&masses[at + 1u], high); }
  }
}

fn addToRow(scaling: Scaling, fraction: vec2f, line: i32) {
#if ${adaptive}
  let full = params.unitVariance / scaling.sharpness;
  let variance = full - params.filterVariance;
  let rate = -0.72134752 / variance;
  let start = f32(1 - WIDTH / 2) - fraction;
  let up = start.y + f32(line);
  let amplitude = scaling.amplitude * full / variance * exp2(rate * up * up);
  for (var q = 0; q < ROW_QUADS; q++) {
    let across = start.x + f32(4 * q) + vec4f(0.0, 1.0, 2.0, 3.0);
    row[q] += amplitude * exp2(max(rate * across * across, vec4f(-100.0)));
  }
#else
  let amplitude = scaling.amplitude * splineWeights(fraction.y, line / 4)[line % 4];
  for (var q = 0; q < ROW_QUADS; q++) { row[q] += amplitude * splineWeights(fraction.x, q); }
#endif
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let task = params.first + id.x;
  if (task >= params.end) { return; }
  let line = i32(task % WIDTH);
  let firstRank = task / WIDTH * params.batch;
  var start = 0u;
  var j = 0u;
  for (var rank = firstRank; rank < min(firstRank + params.batch, params.sourceCount); rank++) {
#if ${adaptive}
    j = order[entryInRuns(rank)];
#else
    j = entryInRuns(rank);
#endif
    let spot = locate(sources[j]);
    let next = cornerOf(spot.cell, WIDTH) + u32(line * params.stride);
    if (next != start && rank > firstRank) {
      deposit(start, params.scale);
      row = array<vec4f, ROW_QUADS>();
    }
    start = next;
    addToRow(scalings[j], spot.fraction, line);
  }
  deposit(start, params.scale);
#if ${quads}
  // With channels a batch is one source, whose row serves every plane.
  for (var c = 0u; c < params.channels; c++) {
    let value = values[j * 4u * ${quads}u + c];
    if (value > 0.0) { deposit(start + (c + 1u) * params.planeSize, params.scale * value); }
  }
#endif
}

// One workgroup adds up the terms that screen.wgsl left for each open rung, and then opens the rungs that a larger
// sample should look at: those that are in doubt, below the first that is clearly over.
// estimates: T / size and its variance, for each rung. open: rungs, or −1.
#include "workgroup-sum.wgsl"

struct Params {
  first: u32, end: u32, drawCount: u32, openCount: u32,
  nextCount: u32, standardErrors: f32, leastMargin: f32,
  // 1 to open the clear rungs on either side too.
  flanks: i32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> terms: array<vec2f>;
@group(0) @binding(2) var<storage, read_write> open: array<i32>;
@group(0) @binding(3) var<storage, read_write> estimates: array<vec2f>;

// −1 if the rung is clearly short, 1 if it is clearly over, and else 0.
fn sideOf(rung: i32) -> i32 {
  let excess = estimates[rung].x - 1.0;
  let margin = params.leastMargin + params.standardErrors * sqrt(estimates[rung].y);
  return select(0, i32(sign(excess)), abs(excess) > margin);
}

@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) local: u32) {
  let strata = params.drawCount / 2u;
  for (var slot = 0u; slot < params.openCount; slot++) {
    var part = vec2f();
    for (var k = local; k < strata; k += 64u) {
      let pair = 0.5 * terms[slot * strata + k];
      part += vec2f(pair.x + pair.y, (pair.x - pair.y) * (pair.x - pair.y));
    }
    let total = workgroupSum(part, local);
    if (local == 0u && open[slot] >= 0) { estimates[open[slot]] = total; }
    workgroupBarrier();
  }
  if (local > 0u) { return; }

  let last = i32(arrayLength(&estimates)) - 1;
  var high = 0;
  while (high < last && sideOf(high) <= 0) { high++; }
  var slot = 0u;
  for (var rung = 0; rung < high + params.flanks && slot < params.nextCount; rung++) {
    let nearest = max(sideOf(max(rung - params.flanks, 0)), sideOf(min(rung + params.flanks, last)));
    if (max(sideOf(rung), nearest) < 0) { continue; }
    open[slot] = rung;
    slot++;
  }
  for (; slot < params.nextCount; slot++) { open[slot] = -1; }
}

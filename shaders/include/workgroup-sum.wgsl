var<workgroup> partials: array<vec2f, 64>;

// The sum of `part` over a workgroup of 64, in a fixed order. Every invocation must call it, and gets it.
fn workgroupSum(part: vec2f, local: u32) -> vec2f {
  partials[local] = part;
  for (var half = 32u; half > 0u; half /= 2u) {
    workgroupBarrier();
    if (local < half) { partials[local] += partials[local + half]; }
  }
  workgroupBarrier();
  return partials[0];
}

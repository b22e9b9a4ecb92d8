// Adds to one entry of `masses`: 64-bit fixed point, low word first. Integer sums do not depend on their order.
fn depositOne(node: u32, amount: f32) {
  var high = u32(amount / 4294967296.0);
  let low = u32(round(amount - f32(high) * 4294967296.0));
  if (low > 0u) { high += u32(atomicAdd(&masses[2u * node], low) > ~low); }
  if (high > 0u) { atomicAdd(&masses[2u * node + 1u], high); }
}

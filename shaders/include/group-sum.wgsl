// Σ mass · exp(−r² / 2σ²) over a tree's groups: plain, and then each times its `correction`. The walk goes outwards
// from point `near`, and passes over nodes that can add no more than `params.negligible` of the plain sum so far.
fn groupSum(tree: u32, term: Term, here: Place, near: u32) -> vec2f {
  var sum = vec2f();
  var level = filledLevel(0u, 31u);
  let end = 1u << level;
  for (var turn = 0u; turn < end;) {
    let start = ((turn ^ near) >> level) << level;
    if (start < params.count) {
      let node = nodeAt(tree, start, filledLevel(start, level));
      let body = bodies[node];
      let acts = body.diagonal <= term.span;
      let gap = max(length(offset(centres[node], here)) - select(body.radius, 0.0, acts), 0.0) * term.inverseBandwidth;
      let most = select(0.0, body.mass * exp2(-0.72134752 * min(gap * gap, 150.0)), gap < 12.0);
      if (acts) {
        if (most > 0.0) { sum += most * vec2f(1.0, correction(node)); }
      } else if (most > params.negligible * max(sum.x, term.floor)) {
        level--;
        continue;
      }
    }
    turn += 1u << level;
    level = firstTrailingBit(turn);
  }
  return sum;
}

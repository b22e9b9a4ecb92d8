// The index of a level's first node in the tree. `params.levelStarts` is as src/geometry/point-tree.ts gives it.
fn levelStart(level: u32) -> u32 {
  return params.levelStarts[level / 4u][level % 4u];
}

fn centreOf(node: u32) -> Place {
#if ${spatial}
  return Place(nodes[node].whole, nodes[node].centre);
#else
  return Place(nodes[node].whole.xy, nodes[node].centre.xy);
#endif
}

// Nodes have three axes, whatever the points have.
fn offsetInSpace(a: Place, b: Place) -> vec3f {
#if ${spatial}
  return offset(a, b);
#else
  return vec3f(offset(a, b), 0.0);
#endif
}

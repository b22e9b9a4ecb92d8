// The level of the group that holds point j, given that it is `least` or more.
fn groupLevel(j: u32, least: u32, span: f32) -> u32 {
  var found = least;
  for (var level = least; (1u << level) < params.count; level++) {
    let middle = ((j >> level) | 1u) << level;
    if (middle >= params.count) { continue; }
    if (diagonals[middle] > span) { break; }
    found = level + 1u;
  }
  return found;
}

// Whether the node at a level from `start` is a group.
fn isGroup(start: u32, level: u32, span: f32) -> bool {
  let middle = start + ((1u << level) >> 1u);
  if (middle >= params.count) { return false; }
  if (level > 0u && diagonals[middle] > span) { return false; }
  return groupLevel(start, level, span) == level;
}

// The tree of src/engine/group-tree.ts over `params.count` points. Its nodes are numbered from left to right, the
// leaves among them, and several trees of other weights may follow each other.
// mass: of a node's members. radius: how far they lie from their centre of mass, in the frame's units.
struct Body { mass: f32, radius: f32, diagonal: f32 }

// One rung's sum. `column` picks the levels that weigh it, or is negative. `span` is the longest diagonal of a group.
struct Term { rung: f32, column: f32, ends: f32, span: f32, inverseBandwidth: f32, floor: f32 }

fn nodeAt(tree: u32, start: u32, level: u32) -> u32 {
  return 2u * (tree * params.count + start) + (1u << level) - 1u;
}

// A node with an empty second half is its first half.
fn filledLevel(start: u32, level: u32) -> u32 {
  return min(level, 32u - countLeadingZeros(params.count - 1u - start));
}

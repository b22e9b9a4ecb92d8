// A node of the moment tree, whose mathematics is in src/engine/plan/moment-tree.ts. The host and wasm/ take their
// offsets from this struct too: they hold the fields before `whole`, as float64s.
struct Node {
  // On the device, the centre is the fraction of a Place, and `whole` the rest.
  centre: vec3f, mass: f32,
  half: vec3f, radius: f32,
  leastSharpness: f32, mostSharpness: f32,
  // The mean of m, and the upper triangle of the mean of m mᵀ by rows, doubled off the diagonal.
  means: array<f32, 5>, products: array<f32, 15>,
  whole: vec3i,
}

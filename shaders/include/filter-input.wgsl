// A filter's input: floats, or masses in 64-bit fixed point.
#if ${fixedPoint}
@group(0) @binding(3) var<storage, read> input: array<vec2u>;

fn inputAt(index: u32) -> f32 {
  return f32(input[index].y) * 4294967296.0 + f32(input[index].x);
}
#else
@group(0) @binding(3) var<storage, read> input: array<f32>;

fn inputAt(index: u32) -> f32 {
  return input[index];
}
#endif

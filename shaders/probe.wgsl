// Work to time a device by. One invocation sums `steps` Gaussian values of numbers from all over `numbers`, as the
// real passes mix arithmetic with scattered reads. The sum is never negative, so `unused` is never written.
struct Params { first: u32, end: u32, steps: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> numbers: array<f32>;
@group(0) @binding(2) var<storage, read_write> unused: f32;

// Odd, so that a walk meets every number.
const STRIDE = 4099u;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let last = arrayLength(&numbers) - 1u;
  var total = 0.0;
  for (var step = 0u; step < params.steps; step++) {
    let offset = numbers[((params.first + id.x + step) * STRIDE) & last] + f32(step) / 64.0;
    total += exp(-offset * offset);
  }
  if (total < 0.0) { unused = total; }
}

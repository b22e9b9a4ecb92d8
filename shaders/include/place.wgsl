// A position is a whole number of small units plus a fraction of one. Whole parts subtract exactly, so the
// offset between two places keeps float32's precision however far they lie from the origin.
#if ${spatial}
alias Vector = vec3f;
alias Wholes = vec3i;
#else
alias Vector = vec2f;
alias Wholes = vec2i;
#endif
struct Place { whole: Wholes, part: Vector }

// A source's amplitude is weight / scale^dimension, relative to the largest. Its sharpness is 1 / scale².
struct Scaling { amplitude: f32, sharpness: f32 }

// Added to a sum that the next stage must work out again. It swamps whatever else is added.
const UNSETTLED = -1e30;
// Where only logarithms are wanted, one that is below this is stored in place of its sum.
const LOGGED_BELOW = -15.0;
// A positive amplitude stays positive in float32; sums that small are left to the host anyway.
const LEAST_AMPLITUDE = 1e-30;

fn offset(a: Place, b: Place) -> Vector {
  return Vector(a.whole - b.whole) + (a.part - b.part);
}

// Column k is a · b[k].
fn outer(a: vec4f, b: vec4f) -> mat4x4f {
  return mat4x4f(a * b.x, a * b.y, a * b.z, a * b.w);
}

// sharpness^(dimension / 2): what takes a weight to an amplitude.
fn heightOf(sharpness: f32, dimension: u32) -> f32 {
  return select(sqrt(sharpness) * select(1.0, sharpness, dimension == 3u), sharpness, dimension == 2u);
}

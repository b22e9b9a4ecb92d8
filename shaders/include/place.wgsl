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

fn offset(a: Place, b: Place) -> Vector {
  return Vector(a.whole - b.whole) + (a.part - b.part);
}

// Places on a lattice whose spacing is a whole number of units, so that the fraction of a cell is exact.
struct Spot { cell: vec2i, fraction: vec2f }

fn locate(place: Place) -> Spot {
  let units = place.whole - params.anchorWhole;
  let rest = place.part - params.anchorPart;
  let cell = vec2i(floor((vec2f(units) + rest) / f32(params.spacing)));
  return Spot(cell, (vec2f(units - cell * params.spacing) + rest) / f32(params.spacing));
}

// The index of the first node of a stencil `width` wide.
fn cornerOf(cell: vec2i, width: i32) -> u32 {
  let corner = cell + params.margin + 1 - width / 2;
  return u32(corner.y * params.stride + corner.x);
}

// The kernel's profile at s, the squared distance in the source's bandwidths. `Lanes` is f32 or vec4f.
#if ${gaussian}
fn profile(s: Lanes) -> Lanes {
  return exp2(max(s * -0.72134752, Lanes(-126.0)));
}
#else
// How far rounding can move s near the rim.
const ROUNDING = 4e-7;

// The profile over (1 − s). Times γ · ROUNDING, it is the error that rounding can cause.
fn slope(s: Lanes) -> Lanes {
  let rest = max(1.0 - s, Lanes(ROUNDING));
#if ${linear}
  let inside = Lanes(1.0);
#elif ${quadratic}
  let inside = rest;
#else
  let inside = pow(rest, Lanes(params.gamma - 1.0));
#endif
  return select(Lanes(), inside, s <= Lanes(1.0 + ROUNDING));
}

fn profile(s: Lanes) -> Lanes {
#if ${flat}
  return step(s, Lanes(1.0));
#else
  return slope(s) * max(1.0 - s, Lanes());
#endif
}
#endif

// P(0 < Z < x): Taylor's series near zero, and beyond that Abramowitz and Stegun's 26.2.17.
fn centralMass(signed: vec3f) -> vec3f {
  let x = min(abs(signed), vec3f(8.0));
  let s = x * x;
  let series = x * (1.0 - s * (1.0 / 6.0 - s * (1.0 / 40.0 - s * (1.0 / 336.0 - s / 3456.0))));
  let t = 1.0 / (1.0 + 0.2316419 * x);
  let tail = exp(-0.5 * s) * t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  return sign(signed) * select(0.5 - 0.39894228 * tail, 0.39894228 * series, x < vec3f(0.5));
}

// A Gaussian's mass between the walls along each axis, and 1 along those that the points lack.
fn boxMasses(place: Place, inverseBandwidth: f32) -> vec3f {
#if ${spatial}
  let whole = place.whole;
  let part = place.part;
#else
  let whole = vec3i(place.whole, 0);
  let part = vec3f(place.part, 0.0);
#endif
  let below = vec3f(whole - params.lowWhole) + (part - params.lowPart);
  let above = vec3f(params.highWhole - whole) + (params.highPart - part);
  let masses = centralMass(below * inverseBandwidth) + centralMass(above * inverseBandwidth);
  return select(vec3f(1.0), masses, vec3u(0, 1, 2) < vec3u(params.dimension));
}

// Four of a B-spline's weights. `params.spline` holds their coefficients by power of (fraction − ½).
fn splineWeights(fraction: f32, quad: i32) -> vec4f {
  var weights = vec4f();
  for (var power = ${order} - 1; power >= 0; power--) {
    weights = weights * (fraction - 0.5) + params.spline[2 * power + quad];
  }
  return max(weights, vec4f());
}

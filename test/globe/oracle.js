// The globe's kernel and its integrals, written out plainly and sharing nothing with the library.
const [major, flattening] = [6378.137, 1 / 298.257223563];
const e2 = flattening * (2 - flattening);
const radians = Math.PI / 180;

export function position([longitude, latitude]) {
  const normal = major / Math.sqrt(1 - e2 * Math.sin(latitude * radians) ** 2);
  const radius = normal * Math.cos(latitude * radians);
  const height = (1 - e2) * normal * Math.sin(latitude * radians);
  return [radius * Math.cos(longitude * radians), radius * Math.sin(longitude * radians), height];
}

export function kernel(a, b, h) {
  const squared = (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;
  return Math.exp(-squared / (2 * h * h)) / (2 * Math.PI * h * h);
}

/** Σ weight · kernel at each place. `h` and `weight` are functions of the point's index. */
export function sums(points, places, h, weight = () => 1, leaveOneOut = false) {
  const sources = points.map(position);
  const [widths, masses] = [h, weight].map((of) => sources.map((_, j) => of(j)));
  return places.map(position).map((place, i) => {
    let total = 0;
    for (let j = 0; j < sources.length; j++)
      if (!leaveOneOut || i !== j) total += masses[j] * kernel(sources[j], place, widths[j]);
    return total;
  });
}

/** The area of a square degree. */
export function groundArea(latitude) {
  const flat = 1 - e2 * Math.sin(latitude * radians) ** 2;
  return (major * major * (1 - e2) * Math.cos(latitude * radians) * radians ** 2) / (flat * flat);
}

/** Simpson's rule for ∬ f over boxes [west, south, east, north], with `count` intervals a side. */
export function integral(f, boxes, count = 120) {
  const weight = (k) => (k % count === 0 ? 1 : k % 2 ? 4 : 2) / (3 * count);
  let total = 0;
  for (const [west, south, east, north] of boxes) {
    for (let r = 0; r <= count; r++) {
      const latitude = south + (r * (north - south)) / count;
      const area = weight(r) * groundArea(latitude) * (east - west) * (north - south);
      for (let c = 0; c <= count; c++)
        total += area * weight(c) * f([west + (c * (east - west)) / count, latitude]);
    }
  }
  return total;
}

/** A kernel's mass within boxes, which may lie a whole turn away. */
export function edgeWeight(point, h, boxes, count) {
  const [longitude, latitude] = point;
  const up = (6 * h) / 110;
  const farthest = Math.abs(latitude) + up;
  const across = farthest < 85 ? Math.min(180, up / Math.cos(farthest * radians)) : 180;
  const near = boxes
    .flatMap(([west, south, east, north]) =>
      [-360, 0, 360].map((turn) => [
        Math.max(west + turn, longitude - across),
        Math.max(south, h > 1000 ? -90 : latitude - up),
        Math.min(east + turn, longitude + across),
        Math.min(north, h > 1000 ? 90 : latitude + up),
      ]),
    )
    .filter(([west, south, east, north]) => west < east && south < north);
  const centre = position(point);
  return integral((place) => kernel(centre, position(place), h), near, count);
}

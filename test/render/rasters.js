/** A raster of `surface(x, y)` at the cell centres. */
export function rasterOf(width, height, extent, surface, rest = {}) {
  const [west, south, east, north] = extent;
  const northing = (latitude) => Math.log(Math.tan(Math.PI / 4 + (latitude * Math.PI) / 360));
  const rowY = (share) =>
    rest.projection === 'mercator'
      ? (360 / Math.PI) * Math.atan(Math.exp(northing(south) + share * (northing(north) - northing(south)))) -
        90
      : south + share * (north - south);
  const values = Float64Array.from({ length: width * height }, (_, cell) =>
    surface(
      west + (((cell % width) + 0.5) / width) * (east - west),
      rowY((Math.floor(cell / width) + 0.5) / height),
    ),
  );
  return { values, width, height, extent, ...rest };
}

export const bump = (x0, y0, spread) => (x, y) =>
  Math.exp(-((x - x0) ** 2 + (y - y0) ** 2) / (2 * spread ** 2));

export const pixelAt = ({ data, width }, x, y) => [
  ...data.subarray(4 * (y * width + x), 4 * (y * width + x + 1)),
];

/** Positive for an anticlockwise ring. */
export function signedArea(ring) {
  const [x0, y0] = ring[0];
  return ring
    .slice(1)
    .reduce((sum, [x, y], i) => sum + ((ring[i][0] - x0) * (y - y0) - (x - x0) * (ring[i][1] - y0)) / 2, 0);
}

export const areaOf = ({ geometry }) =>
  geometry.coordinates.flat().reduce((sum, ring) => sum + signedArea(ring), 0);

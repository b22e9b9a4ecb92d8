/** The main job on each back end, by whichever copy of the library is passed in. */
export async function mainJob({ pointPattern, intensity }, points, window, backends) {
  const pattern = pointPattern(points, { window, coordinates: 'lonlat' });
  const results = [];
  for (const backend of backends) {
    const {
      bandwidth,
      pilotBandwidth,
      backend: ran,
    } = await intensity(pattern, { adaptive: true, backend, grid: { width: 64 } });
    results.push({ points: pattern.count, bandwidth, pilotBandwidth, backend: ran });
  }
  return results;
}

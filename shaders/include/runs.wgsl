// `runs` holds (start, the number of entries in earlier runs) for each of `params.runCount` runs.
fn entryInRuns(rank: u32) -> u32 {
  var low = 0u;
  var high = params.runCount;
  while (high - low > 1u) {
    let middle = (low + high) / 2u;
    if (runs[middle].y <= rank) { low = middle; } else { high = middle; }
  }
  return runs[low].x + rank - runs[low].y;
}

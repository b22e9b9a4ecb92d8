import type { Raster } from '../raster/raster.js';
import { rowAreas } from '../raster/row-areas.js';

/** What the cells at or above a level hold. */
export interface Enclosed {
  readonly area: number;
  readonly mass: number;
}

/** Measures regions by their cells, each with its true area on the ground. */
export function measurer(raster: Raster): (level: number) => Enclosed {
  const { values, width } = raster;
  const areas = rowAreas(raster);
  return (level) => {
    let [area, mass] = [0, 0];
    areas.forEach((cellArea, row) => {
      let [cells, total] = [0, 0];
      for (let cell = row * width; cell < (row + 1) * width; cell++) {
        if (!(values[cell] >= level)) continue;
        cells++;
        total += values[cell];
      }
      area += cells * cellArea;
      mass += total * cellArea;
    });
    return { area, mass };
  };
}

/**
 * The levels of the smallest regions that hold the given shares of the mass (Hyndman 1996).
 * The values must be finite and not negative, and not all zero.
 */
export function massLevels(raster: Raster, shares: readonly number[]): number[] {
  const above = measurer(raster);
  const total = above(0).mass;
  const sorted = Float64Array.from(raster.values.filter((value) => value > 0)).sort();
  return shares.map((share) => {
    let [enough, short] = [0, share === 1 ? 1 : sorted.length];
    while (short - enough > 1) {
      const middle = (enough + short) >>> 1;
      if (above(sorted[middle]).mass >= share * total * (1 - 1e-12)) enough = middle;
      else short = middle;
    }
    // Midway to the next value down, so that the line passes between cell centres and never through one.
    const lowest = sorted[enough];
    const next = sorted[sorted.indexOf(lowest) - 1] ?? 0;
    const midway = next + (lowest - next) / 2;
    return midway > next ? midway : lowest;
  });
}

import { radians } from '../../geometry/geographic/degrees.js';
import { authalicRadius, squareDegree } from '../../geometry/geographic/ellipsoid.js';
import type { Globe } from '../../geometry/globe.js';
import { columnPosition, type RasterLayout, rowPosition } from '../../raster/cells.js';
import { cutCells } from '../../raster/cut-cells.js';
import { cellMask } from '../../raster/mask.js';
import { ringCubature } from '../../raster/ring-cubature.js';
import { sum } from '../../support/arrays.js';
import { cached, cachedAsync, cacheSlot } from '../../support/cache.js';
import { chunkSizes, eachPaced, type Pace } from '../../support/pace.js';
import { gaussLegendre } from '../../support/quadrature.js';

/** A rule for integrals over the window on the ground. Weights may be negative. */
export interface WindowNodes {
  readonly degrees: readonly Float64Array[];
  readonly weights: Float64Array;
}

/** Nodes per side that integrate a Gaussian to 1e-4 over a cell two deviations wide. A cut cell's rule is of half the degree. */
const [wholeNodes, cutNodes] = [4, 7];
/** In degrees: cells must follow the Earth's curve too. */
const widestCell = 32;

async function findNodes({ footprint, unit }: Globe, side: number, pace: Pace): Promise<WindowNodes> {
  const [[west, south], [east, north]] = [footprint.min, footprint.max];
  const [width, height] = [east - west, north - south].map((span) => Math.ceil(span / side));
  const layout: RasterLayout = { width, height, extent: [west, south, east, north] };
  const isWhole = cellMask(layout, footprint) ?? new Uint8Array(width * height).fill(1);
  const cut = await cutCells(pace, footprint, layout, 0, 0);
  for (const { column, row } of cut) isWhole[row * width + column] = 0;
  const total = cut.length * cutNodes ** 2 + sum(isWhole) * wholeNodes ** 2;
  const [longitudes, latitudes, weights] = [0, 1, 2].map(() => new Float64Array(total));
  let count = 0;

  /** Adds a row of nodes, whose weights in square degrees start at `shares[from]`. */
  function addRow(xs: readonly number[], latitude: number, shares: readonly number[], from = 0): void {
    const density = squareDegree(latitude, unit);
    for (let k = 0; k < xs.length; k++, count++) {
      longitudes[count] = xs[k];
      latitudes[count] = latitude;
      weights[count] = density * shares[from + k];
    }
  }

  await eachPaced(cut.length, chunkSizes.heavy / 8, pace, (k) => {
    const rule = ringCubature(cut[k].rings, cutNodes);
    rule.y.forEach((latitude, r) => addRow(rule.x, latitude, rule.weights, r * cutNodes));
  });
  const rule = gaussLegendre(wholeNodes);
  const cellSize = ((east - west) * (north - south)) / isWhole.length;
  await eachPaced(height, Math.ceil(chunkSizes.medium / width), pace, (row) => {
    const xs: number[] = [];
    for (let column = 0; column < width; column++)
      if (isWhole[row * width + column])
        rule.nodes.forEach((node) => xs.push(columnPosition(layout, column + node)));
    rule.nodes.forEach((node, r) => {
      const shares = xs.map((_, k) => cellSize * rule.weights[r] * rule.weights[k % wholeNodes]);
      addRow(xs, rowPosition(layout, row + node), shares);
    });
  });
  return { degrees: [longitudes, latitudes], weights };
}

const known = cacheSlot<Globe, Map<number, WindowNodes>>();

/** A rule that is fine enough for Gaussians of this deviation. One serves an octave of them. */
export function windowNodes(globe: Globe, deviation: number, pace: Pace): Promise<WindowNodes> {
  const degrees = (2 * deviation) / authalicRadius(globe.unit) / radians;
  const side = Math.min(widestCell, 2 ** Math.floor(Math.log2(degrees)));
  const bySide = cached(known, globe, () => new Map<number, WindowNodes>());
  return cachedAsync(bySide, side, () => findNodes(globe, side, pace));
}

import { radians } from '../../geometry/geographic/degrees.js';
import { authalicRadius, squareDegree } from '../../geometry/geographic/ellipsoid.js';
import type { Globe } from '../../geometry/globe.js';
import { columnPosition, type RasterLayout, rowPosition } from '../../raster/cells.js';
import { cutCells } from '../../raster/cut-cells.js';
import { cellMask } from '../../raster/mask.js';
import { ringCubature } from '../../raster/ring-cubature.js';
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
  const [longitudes, latitudes, weights]: number[][] = [[], [], []];
  const densities = new Map<number, number>();
  const add = (longitude: number, latitude: number, squareDegrees: number): void => {
    longitudes.push(longitude);
    latitudes.push(latitude);
    weights.push(squareDegrees * cached(densities, latitude, () => squareDegree(latitude, unit)));
  };

  const isWhole = cellMask(layout, footprint) ?? new Uint8Array(width * height).fill(1);
  const cut = await cutCells(pace, footprint, layout, 0, 0);
  await eachPaced(cut.length, chunkSizes.heavy / 8, pace, (k) => {
    const { column, row, rings } = cut[k];
    const { x, y, weights } = ringCubature(rings, cutNodes);
    weights.forEach((weight, node) => add(x[node % cutNodes], y[Math.floor(node / cutNodes)], weight));
    isWhole[row * width + column] = 0;
  });

  const rule = gaussLegendre(wholeNodes);
  const cellSize = ((east - west) * (north - south)) / isWhole.length;
  await eachPaced(isWhole.length, chunkSizes.medium / wholeNodes, pace, (cell) => {
    for (let node = 0; isWhole[cell] && node < wholeNodes ** 2; node++) {
      const [c, r] = [node % wholeNodes, Math.floor(node / wholeNodes)];
      add(
        columnPosition(layout, (cell % width) + rule.nodes[c]),
        rowPosition(layout, Math.floor(cell / width) + rule.nodes[r]),
        cellSize * rule.weights[c] * rule.weights[r],
      );
    }
  });
  return {
    degrees: [longitudes, latitudes].map((column) => new Float64Array(column)),
    weights: new Float64Array(weights),
  };
}

const known = cacheSlot<Globe, Map<number, WindowNodes>>();

/** A rule that is fine enough for Gaussians of this deviation. One serves an octave of them. */
export function windowNodes(globe: Globe, deviation: number, pace: Pace): Promise<WindowNodes> {
  const degrees = (2 * deviation) / authalicRadius(globe.unit) / radians;
  const side = Math.min(widestCell, 2 ** Math.floor(Math.log2(degrees)));
  const bySide = cached(known, globe, () => new Map<number, WindowNodes>());
  return cachedAsync(bySide, side, () => findNodes(globe, side, pace));
}

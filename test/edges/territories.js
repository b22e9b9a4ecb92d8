// Territories and their means by brute force: every cell is clipped on its own, and integrated triangle by triangle.
import { cropRing } from '../../src/geometry/window/clip-ring.js';
import { containment } from '../../src/geometry/window/contains.js';
import { ringsOf } from '../../src/geometry/window/window.js';
import { stateOf } from '../../src/pattern/state.js';
import { columnPosition, rowPosition } from '../../src/raster/cells.js';
import { gaussLegendre } from '../../src/support/quadrature.js';

/** Square kilometres in a square degree of the WGS 84 ellipsoid: the product of its radii of curvature. */
function squareDegree(latitude) {
  const [angle, e2] = [(latitude * Math.PI) / 180, 0.00669437999014];
  return (
    (((6378.137 * Math.PI) / 180) ** 2 * (1 - e2) * Math.cos(angle)) / (1 - e2 * Math.sin(angle) ** 2) ** 2
  );
}

/** For each cell of a raster, the rings of its territory. A hidden cell has none. */
export function territoryRings(pattern, raster) {
  const { footprint } = stateOf(pattern);
  const { width, height } = raster;
  const contains = containment(footprint);
  const corner = (column, row) => [columnPosition(raster, column), rowPosition(raster, row)];
  const territories = Array.from({ length: width * height }, () => []);
  for (let row = -2; row < height + 2; row++) {
    for (let column = -2; column < width + 2; column++) {
      let [owner, least] = [[-1, -1], Infinity];
      for (let r = row - 2; r <= row + 2; r++) {
        for (let c = column - 2; c <= column + 2; c++) {
          const distance = (c - column) ** 2 + (r - row) ** 2;
          if (distance < least && contains(...corner(c + 0.5, r + 0.5))) [owner, least] = [[c, r], distance];
        }
      }
      if (owner[0] < 0 || owner[0] >= width || owner[1] < 0 || owner[1] >= height) continue;
      const box = [...corner(column, row), ...corner(column + 1, row + 1)];
      const rings = ringsOf(footprint).map((ring) => cropRing(ring, box));
      territories[owner[1] * width + owner[0]].push(...rings.filter((ring) => ring.length >= 6));
    }
  }
  return territories;
}

/** Visits `size`² Gauss nodes in each triangle of a fan, with their signed areas on the ground. */
function forEachNode(pattern, raster, size, visit) {
  const { nodes, weights } = gaussLegendre(size);
  territoryRings(pattern, raster).forEach((rings, cell) => {
    for (const ring of rings) {
      for (let i = 2; i + 3 < ring.length; i += 2) {
        const [ax, ay, bx, by] = [0, 1, 2, 3].map((k) => ring[i + k] - ring[k % 2]);
        for (let k = 0; ax * by !== ay * bx && k < size * size; k++) {
          const [out, turn] = [nodes[k % size], nodes[Math.floor(k / size)]];
          const [x, y] = [ring[0] + out * (ax + turn * (bx - ax)), ring[1] + out * (ay + turn * (by - ay))];
          const area = (ax * by - ay * bx) * out * weights[k % size] * weights[Math.floor(k / size)];
          visit(cell, x, y, area * (raster.projection ? squareDegree(y) : 1));
        }
      }
    }
  });
}

export function territoryAreas(pattern, raster) {
  const areas = new Float64Array(raster.width * raster.height);
  forEachNode(pattern, raster, 4, (cell, x, y, area) => (areas[cell] += area));
  return areas;
}

/** Σ value × the area of its territory. */
export function territoryMass(pattern, raster) {
  const areas = territoryAreas(pattern, raster);
  return raster.values.reduce((sum, value, cell) => (areas[cell] > 0 ? sum + value * areas[cell] : sum), 0);
}

/** The mean over each territory of a smooth estimate, which `valuesAt` gives at columns of x and y. */
export async function bruteForceMeans(pattern, raster, size, valuesAt) {
  const [cells, xs, ys, areas] = [[], [], [], []];
  forEachNode(pattern, raster, size, (cell, x, y, area) => {
    cells.push(cell);
    xs.push(x);
    ys.push(y);
    areas.push(area);
  });
  const { values } = await valuesAt({ x: xs, y: ys });
  const [masses, totals] = [0, 1].map(() => new Float64Array(raster.width * raster.height));
  cells.forEach((cell, i) => {
    masses[cell] += areas[i] * values[i];
    totals[cell] += areas[i];
  });
  return masses.map((mass, cell) => mass / totals[cell]);
}

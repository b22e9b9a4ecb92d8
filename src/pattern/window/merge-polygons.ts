import { counted, LambdahatError, type Warning } from '../../support/errors.js';
import { copiesBetween, gatherParts, unwrapRing } from '../geographic/unwrap.js';
import { containment } from './contains.js';
import { joinRings } from './junctions.js';
import { boundaryWhere, enclosedRegion } from './overlay.js';
import { polygonWindow, reversed, signedArea } from './window.js';

/** Something wrong with one ring, and the area whose place in the window it leaves in doubt. */
interface Flaw {
  readonly area: number;
  readonly problem: string;
  readonly advice: string;
}

/** Simplified outlines have slight loops. Up to this share of the window's area, they are mended. */
const mendableShare = 1e-4;

function areaOf(rings: readonly Float64Array[]): number {
  return rings.reduce((area, ring) => area + signedArea(ring), 0);
}

/** All that one ring goes round, in either direction. A ring may touch itself, but should not cross. */
function ringRegion(ring: Float64Array, name: string, flaws: Flaw[]): Float64Array[] {
  if (ring.length < 6) return [];
  const joined = joinRings([ring]);
  const { tree, junctions, crossings } = joined;
  const region = boundaryWhere(joined, (winding) => winding !== 0);
  const junction = junctions.indexOf(1);
  if (junction < 0) return region;
  const direction = signedArea(ring) < 0 ? -1 : 1;
  const loops = boundaryWhere(joined, (winding) => winding !== 0 && winding !== direction);
  if (loops.length > 0) {
    const place = crossings[0] ?? [tree.x[junction], tree.y[junction]];
    const problem = `${name} crosses itself at (${place.map((each) => Number(each.toPrecision(12))).join(', ')})`;
    flaws.push({ area: areaOf(loops), problem, advice: 'List its vertices in order along the boundary.' });
  }
  return region;
}

function polygonRegion(
  rings: readonly Float64Array[],
  index: number,
  geographic: boolean,
  flaws: Flaw[],
): Float64Array[] {
  const nameOf = (ring: number): string => `ring ${ring} of polygon ${index}`;
  const [shell = [], ...holes] = rings.map((ring, i) =>
    ringRegion(geographic ? unwrapRing(ring) : ring, nameOf(i), flaws),
  );
  if (holes.length === 0) return shell;
  const outer = polygonWindow(shell);
  const contains = containment(outer);
  const cuts = holes.flatMap((hole, i) => {
    const copies = geographic
      ? hole.flatMap((ring) => copiesBetween(ring, outer.min[0], outer.max[0]))
      : hole;
    const reachesShell = copies.some((ring) => ring.some((x, k) => k % 2 === 0 && contains(x, ring[k + 1])));
    if (hole.length > 0 && !reachesShell) {
      const advice = 'The outer ring comes first, and islands belong in a MultiPolygon.';
      flaws.push({ area: areaOf(hole), problem: `${nameOf(i + 1)} is a hole outside its polygon`, advice });
    }
    return copies.map(reversed);
  });
  return enclosedRegion([...shell, ...cuts]);
}

/** The union of polygons, each an outer ring and its holes, as the rings of a PolygonWindow. */
export function mergePolygons(
  polygons: readonly (readonly Float64Array[])[],
  geographic: boolean,
): { rings: readonly Float64Array[]; warnings: Warning[] } {
  const flaws: Flaw[] = [];
  const regions = polygons
    .map((rings, i) => polygonRegion(rings, i, geographic, flaws))
    .filter((rings) => rings.length > 0);
  const parts = geographic ? gatherParts(regions) : regions;
  const rings = parts.length === 1 ? parts[0] : enclosedRegion(parts.flat());
  if (flaws.length === 0) return { rings, warnings: [] };

  const worst = flaws.reduce((a, b) => (b.area > a.area ? b : a));
  if (flaws.reduce((area, flaw) => area + flaw.area, 0) > mendableShare * areaOf(rings)) {
    throw new LambdahatError('invalid-window', `In the window, ${worst.problem}. ${worst.advice}`);
  }
  const message =
    `Mended ${counted(flaws.length, 'slight flaw')} in the window, under ${100 * mendableShare}% of its area ` +
    `in all. The largest: ${worst.problem}.`;
  return { rings, warnings: [{ code: 'window-mended', message }] };
}

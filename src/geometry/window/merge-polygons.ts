import { counted, invalidWindow, LambdahatError, type Warning } from '../../support/errors.js';
import { copiesBetween, gatherParts, unwrapRing } from '../geographic/unwrap.js';
import { containment } from './contains.js';
import { joinRings, placeText, type Position } from './junctions.js';
import { boundaryWhere, enclosedRegion } from './overlay.js';
import { areaOf, polygonWindow, reversed, type Rings, signedArea } from './window.js';

/** The loops of a ring that crosses itself, which may be meant as inside or as outside. */
interface Twist {
  readonly loops: Rings;
  readonly problem: string;
}

/** A ring with more crossings than this is a scribble, not worth untangling to see what it covers. */
const mostSelfCrossings = 1000;
/** The share of a loop that its neighbours may leave uncovered through rounding. */
const uncoveredShare = 1e-6;

function selfCrossing(problem: string): LambdahatError {
  const advice = 'List its vertices in order along the boundary, or repair it in a GIS.';
  return invalidWindow(`In the window, ${problem}. ${advice}`);
}

/** All that one ring goes round, in either direction. It may touch itself without being twisted. */
function ringRegion(ring: Float64Array, name: string, twists: Twist[]): Rings {
  if (ring.length < 6) return [];
  const problemAt = (place: Position): string => `${name} crosses itself at ${placeText(place)}`;
  const joined = joinRings([ring], mostSelfCrossings, (place) => selfCrossing(problemAt(place)));
  const { tree, junctions, crossings } = joined;
  const junction = junctions.indexOf(1);
  const direction = signedArea(ring) < 0 ? -1 : 1;
  const isSimple = junction < 0 && tree.x.length === ring.length / 2 + 1;
  if (isSimple) return [direction < 0 ? reversed(ring) : ring];
  const loops = boundaryWhere(joined, (winding) => winding !== 0 && winding !== direction);
  if (loops.length > 0) {
    twists.push({ loops, problem: problemAt(crossings[0] ?? [tree.x[junction], tree.y[junction]]) });
  }
  return boundaryWhere(joined, (winding) => winding !== 0);
}

function withoutHoles([shell = [], ...holes]: readonly Rings[], index: number, geographic: boolean): Rings {
  if (holes.length === 0) return shell;
  const outer = polygonWindow(shell);
  const contains = containment(outer);
  const cuts = holes.flatMap((hole, i) => {
    const copies = geographic
      ? hole.flatMap((ring) => copiesBetween(ring, outer.min[0], outer.max[0]))
      : hole;
    const reachesShell = copies.some((ring) => ring.some((x, k) => k % 2 === 0 && contains(x, ring[k + 1])));
    if (hole.length === 0 || reachesShell) return copies.map(reversed);
    throw invalidWindow(
      `In the window, ring ${i + 1} of polygon ${index}, at ${placeText([hole[0][0], hole[0][1]])}, is a hole ` +
        'outside its polygon. The outer ring comes first, and islands belong in a MultiPolygon.',
    );
  });
  return enclosedRegion([...shell, ...cuts]);
}

/** Simplifying a map of districts can twist a border. That leaves no doubt where neighbours cover the loop. */
function checkTwists(regions: readonly Rings[], twists: readonly Twist[][]): Warning[] {
  const all = twists.flat();
  if (all.length === 0) return [];
  const bounds = regions.map(polygonWindow);
  twists.forEach((own, index) => {
    for (const { loops, problem } of own) {
      const { min, max, size } = polygonWindow(loops);
      const near = bounds.filter(
        (other, i) => i !== index && [0, 1].every((a) => other.min[a] <= max[a] && other.max[a] >= min[a]),
      );
      const uncovered = enclosedRegion([...loops, ...near.flatMap(({ rings }) => rings.map(reversed))]);
      if (areaOf(uncovered) > uncoveredShare * size) throw selfCrossing(problem);
    }
  });
  const message =
    `The window has ${counted(all.length, 'twisted ring')}: ${all[0].problem}. ` +
    'Other polygons cover the loops, so the region is not in doubt.';
  return [{ code: 'twisted-ring', message }];
}

/** The union of polygons, each an outer ring and its holes, as the rings of a PolygonWindow. */
export function mergePolygons(
  polygons: readonly Rings[],
  geographic: boolean,
): { rings: Rings; warnings: Warning[] } {
  const twists = polygons.map((): Twist[] => []);
  const regions = polygons.map((rings, p) => {
    const within = rings.map((ring, r) =>
      ringRegion(geographic ? unwrapRing(ring) : ring, `ring ${r} of polygon ${p}`, twists[p]),
    );
    return withoutHoles(within, p, geographic);
  });
  const warnings = checkTwists(regions, twists);
  const filled = regions.filter((rings) => rings.length > 0);
  const parts = geographic ? gatherParts(filled) : filled;
  return { rings: parts.length === 1 ? parts[0] : enclosedRegion(parts.flat()), warnings };
}

import { counted, type Warning } from '../../support/errors.js';
import { copiesBetween, gatherParts, unwrapRing } from '../geographic/unwrap.js';
import { containment } from './contains.js';
import { type Defect, refusal, reportDefects } from './defects.js';
import { joinRings, placeText, type Position } from './junctions.js';
import { boundaryWhere, enclosedRegion } from './overlay.js';
import { areaOf, polygonWindow, reversed, type Rings, signedArea } from './window.js';

/** A ring with this many more crossings than vertices is a scribble, not worth untangling. */
const spareCrossings = 1000;
/** The share of a loop or hole that may be left over through rounding. */
const roundingShare = 1e-6;

const largest = (rings: Rings): Float64Array =>
  rings.reduce((best, ring) => (signedArea(ring) > signedArea(best) ? ring : best));
const placeOf = (rings: Rings): string => placeText([...largest(rings).subarray(0, 2)] as [number, number]);

/** All that one ring goes round, in either direction. It may touch itself without being twisted. */
function ringRegion(ring: Float64Array, name: string, defects: Defect[]): Rings {
  if (ring.length < 6) return [];
  const twistAt = (place: Position): Omit<Defect, 'region'> => ({
    kind: 'twist',
    problem: `${name} crosses itself at ${placeText(place)}`,
  });
  const joined = joinRings([ring], spareCrossings + ring.length / 2, (place) => refusal(twistAt(place)));
  const { tree, junctions, crossings } = joined;
  const junction = junctions.indexOf(1);
  const direction = signedArea(ring) < 0 ? -1 : 1;
  const isSimple = junction < 0 && tree.x.length === ring.length / 2 + 1;
  if (isSimple) return [direction < 0 ? reversed(ring) : ring];
  const loops = boundaryWhere(joined, (winding) => winding !== 0 && winding !== direction);
  if (loops.length > 0) {
    const corners = new Set(largest(loops));
    const place = crossings.find((each) => each.every((u) => corners.has(u))) ?? crossings[0];
    defects.push({ ...twistAt(place ?? [tree.x[junction], tree.y[junction]]), region: loops });
  }
  return boundaryWhere(joined, (winding) => winding !== 0);
}

/** A polygon's outer ring less its holes, and with the islands that are listed as holes. */
function polygonRegion(
  [shell = [], ...holes]: readonly Rings[],
  name: string,
  geographic: boolean,
  defects: Defect[],
): Rings {
  if (holes.length === 0) return shell;
  const outer = polygonWindow(shell);
  const contains = containment(outer);
  const islands: Rings[] = [];
  let [holeArea, problem] = [0, ''];
  const cuts = holes.flatMap((hole, i) => {
    const copies = geographic
      ? hole.flatMap((ring) => copiesBetween(ring, outer.min[0], outer.max[0]))
      : hole;
    const reachesShell = copies.some((ring) => ring.some((x, k) => k % 2 === 0 && contains(x, ring[k + 1])));
    if (hole.length === 0 || reachesShell) {
      holeArea += areaOf(hole);
      return copies.map(reversed);
    }
    const stray = `ring ${i + 1} of ${name}, at ${placeOf(hole)}, is a hole outside its polygon`;
    problem ||= stray;
    islands.push(hole);
    defects.push({ kind: 'island', problem: stray, region: hole });
    return [];
  });

  const cut = joinRings([...shell, ...cuts]);
  const mainland = boundaryWhere(cut, (winding) => winding > 0);
  const tookLess = outer.size - areaOf(mainland) < holeArea - roundingShare * outer.size;
  const overhang = tookLess ? boundaryWhere(cut, (winding) => winding < 0) : [];
  if (overhang.length > 0) {
    const problem = `a hole of ${name} sticks out or overlaps another at ${placeOf(overhang)}`;
    defects.push({ kind: 'overhang', problem, region: overhang });
  }
  if (islands.length === 0) return mainland;

  // Where rings nest, as when a hole comes before its outer ring, the inner one is the hole.
  const all = joinRings([...mainland, ...islands.flat()]);
  const overlap = boundaryWhere(all, (winding) => winding > 1);
  if (overlap.length > 0) defects.push({ kind: 'overlap', problem, region: overlap });
  return boundaryWhere(all, (winding) => winding === 1);
}

/** Simplifying a map of districts can twist a border. That leaves no doubt where neighbours cover the loop. */
function settleTwists(
  regions: readonly Rings[],
  defects: readonly Defect[][],
): { left: Defect[]; warnings: Warning[] } {
  const bounds = defects.some((own) => own.length > 0) ? regions.map(polygonWindow) : [];
  const covered: string[] = [];
  const left = defects.flatMap((own, index) =>
    own.flatMap((defect) => {
      if (defect.kind !== 'twist') return defect;
      const { min, max, size } = polygonWindow(defect.region);
      const near = bounds.filter(
        (other, i) => i !== index && [0, 1].every((a) => other.min[a] <= max[a] && other.max[a] >= min[a]),
      );
      const region = enclosedRegion([...defect.region, ...near.flatMap(({ rings }) => rings.map(reversed))]);
      if (areaOf(region) > roundingShare * size) return { ...defect, region };
      covered.push(defect.problem);
      return [];
    }),
  );
  const message =
    `The window has ${counted(covered.length, 'twisted ring')}: ${covered[0]}. ` +
    'Other polygons cover the loops, so the region is not in doubt.';
  return { left, warnings: covered.length > 0 ? [{ code: 'twisted-ring', message }] : [] };
}

/** The union of polygons, each an outer ring and its holes, as the rings of a PolygonWindow. */
export function mergePolygons(
  polygons: readonly Rings[],
  geographic: boolean,
): { rings: Rings; warnings: Warning[] } {
  const defects = polygons.map((): Defect[] => []);
  const regions = polygons.map((rings, p) => {
    const within = rings.map((ring, r) =>
      ringRegion(geographic ? unwrapRing(ring) : ring, `ring ${r} of polygon ${p}`, defects[p]),
    );
    return polygonRegion(within, `polygon ${p}`, geographic, defects[p]);
  });
  const { left, warnings } = settleTwists(regions, defects);
  // An island may lie across the antimeridian from its mainland, so each is gathered by itself.
  const filled = regions
    .flatMap((rings, p) =>
      defects[p].some(({ kind }) => kind === 'island') ? rings.map((ring) => [ring]) : [rings],
    )
    .filter((rings) => rings.length > 0);
  const parts = geographic ? gatherParts(filled) : filled;
  const rings = parts.length === 1 ? parts[0] : enclosedRegion(parts.flat());
  // Without any area there is nothing to repair, which the caller reports.
  return {
    rings,
    warnings: [...warnings, ...(rings.length > 0 ? reportDefects(left, rings, geographic) : [])],
  };
}

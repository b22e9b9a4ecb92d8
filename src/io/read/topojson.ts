import { feature } from 'topojson-client';
import { describe, LambdahatError } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { listNames } from '../../support/suggestions.js';
import { askFor, worded } from '../../support/wording.js';
import { invalidFile } from './file.js';
import { listAt } from './geojson.js';
import { isObject, type JsonObject } from './json.js';

const membersOf = (object: unknown): unknown[] =>
  isObject(object) && Array.isArray(object.geometries) ? object.geometries : [object];

const isPair = (value: unknown): boolean =>
  Array.isArray(value) && Number.isFinite(value[0]) && Number.isFinite(value[1]);

/** topojson-client adds up whatever it is given, so text or null would pass as some other number. */
function checkNumbers(arcs: readonly unknown[], transform: unknown): void {
  const bad = arcs.findIndex((arc) => !Array.isArray(arc) || !arc.every(isPair));
  if (bad >= 0) throw invalidFile(`Arc ${bad} of the topology must be a list of pairs of numbers.`);
  if (!transform || (isObject(transform) && isPair(transform.scale) && isPair(transform.translate))) return;
  throw invalidFile('The "scale" and "translate" of the topology must each be two numbers.');
}

function chooseObject(objects: JsonObject, wanted?: string): unknown {
  const names = Object.keys(objects);
  if (wanted !== undefined) {
    if (names.includes(wanted)) return objects[wanted];
    throw invalidFile(`The topology has no object ${describe(wanted)}, only ${listNames(names)}.`);
  }
  const polygonal = names.filter((name) =>
    membersOf(objects[name]).some((each) => isObject(each) && /Polygon|Collection/.test(describe(each.type))),
  );
  if (polygonal.length <= 1) return objects[polygonal[0]];
  throw invalidFile(
    worded`The topology has the objects ${listNames(polygonal)}. Choose one with ${askFor('object')}.`,
  );
}

/** The features of one object of a topology, of those that `isWanted` accepts, as GeoJSON. */
export function topologyFeatures(
  topology: JsonObject,
  name: string | undefined,
  isWanted: (member: unknown) => boolean,
): unknown[] {
  const arcs = listAt(topology.arcs, '"arcs" of a topology');
  checkNumbers(arcs, topology.transform);
  if (!isObject(topology.objects)) throw invalidFile('The topology has no "objects".');
  const members = membersOf(chooseObject(topology.objects, name)).filter(isObject).filter(isWanted);
  // Arcs can be used many times over, so a small file can stand for very many vertices.
  const countVertices = (part: unknown): number => {
    if (Array.isArray(part)) return part.reduce((count: number, each) => count + countVertices(each), 0);
    if (isObject(part)) return countVertices(part.arcs ?? part.geometries ?? []);
    const index = part as number;
    return listAt(arcs[index < 0 ? ~index : index], `arc ${describe(part)} of the topology`).length;
  };
  try {
    checkLimit('vertices', countVertices(members), 'Simplify the outline.');
    return members.map((member) => feature(topology as never, member as never));
  } catch (error) {
    if (error instanceof LambdahatError) throw error;
    throw invalidFile('The topology is damaged: its geometries are not those of TopoJSON.', error);
  }
}

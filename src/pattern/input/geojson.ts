import { isList } from '../../support/options.js';

/** What is read of any GeoJSON object. Nothing about it has been checked. */
export interface GeoJson {
  readonly type?: unknown;
  readonly coordinates?: unknown;
  readonly geometry?: unknown;
  readonly geometries?: unknown;
  readonly features?: unknown;
  readonly properties?: Readonly<Record<string, unknown>> | null;
}

const deepestNesting = 16;

/** Visits all that is not a Feature or a collection, with the Feature that holds it. */
export function forEachGeometry(
  input: unknown,
  visit: (geometry: GeoJson, feature: GeoJson) => void,
  feature?: GeoJson,
  depth = 0,
): void {
  const node: GeoJson = input ?? {};
  const isFeature = node.type === 'Feature';
  const members = isFeature ? [node.geometry] : isList(node) ? node : (node.features ?? node.geometries);
  if (!Array.isArray(members) || depth > deepestNesting) return visit(node, feature ?? node);
  for (const member of members) forEachGeometry(member, visit, isFeature ? node : feature, depth + 1);
}

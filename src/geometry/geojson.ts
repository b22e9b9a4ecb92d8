import { isList } from '../support/options.js';

/** A GeoJSON geometry: bare, or in a Feature, FeatureCollection or GeometryCollection. */
export type GeoJsonInput<Feature = unknown> = { readonly type: string; readonly bbox?: unknown } & (
  | { readonly features: readonly Feature[] }
  | { readonly geometry: unknown; readonly properties?: unknown; readonly id?: unknown }
  | { readonly geometries: readonly unknown[] }
  | { readonly coordinates: unknown }
);

/** What is read of any GeoJSON object. Nothing about it has been checked. */
export interface GeoJson {
  readonly type?: unknown;
  readonly coordinates?: unknown;
  readonly geometry?: unknown;
  readonly geometries?: unknown;
  readonly features?: unknown;
  readonly properties?: Readonly<Record<string, unknown>> | null;
}

/** Real files nest three deep. This stops a hostile or circular input. */
const deepestNesting = 16;

/** What is visited in place of a geometry that is null or absent. */
export const noGeometry: GeoJson = {};

/** Visits all that is not a Feature or a collection, with the Feature that holds it. */
export function forEachGeometry(
  input: unknown,
  visit: (geometry: GeoJson, feature: GeoJson) => void,
  feature?: GeoJson,
  depth = 0,
): void {
  const node: GeoJson = input ?? noGeometry;
  const isFeature = node.type === 'Feature';
  const members = isFeature ? [node.geometry] : isList(node) ? node : (node.features ?? node.geometries);
  if (!Array.isArray(members) || depth > deepestNesting) return visit(node, feature ?? node);
  for (const member of members) forEachGeometry(member, visit, isFeature ? node : feature, depth + 1);
}

/** The positions of a Point or MultiPoint, or the polygons of a Polygon or MultiPolygon, still unchecked. */
export function partsOf({ type, coordinates }: GeoJson, kind: 'Point' | 'Polygon'): unknown {
  return type === kind ? [coordinates] : type === `Multi${kind}` ? coordinates : undefined;
}

/** Whether the positions are those of GeoJSON geometries, given whole or as an array. */
export function isGeoJson(data: unknown): boolean {
  const node = (Array.isArray(data) ? data[0] : data) as (GeoJson & { x?: unknown }) | null | undefined;
  if (typeof node?.type !== 'string' || node.x !== undefined) return false;
  return (
    !Array.isArray(data) || node.type === 'Feature' || (/Point$/.test(node.type) && 'coordinates' in node)
  );
}

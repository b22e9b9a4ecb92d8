import { columnsNamed, findColumn } from './column-names.js';
import { FeatureRows, geometryNames } from './feature-rows.js';
import { invalidFile, prepend } from './file.js';
import { declaredSystem, geometriesOf, loneFeature, propertiesOf } from './geojson.js';
import { streamJson } from './json.js';
import type { Batch, CoordinateSystem, Table } from './table.js';
import type { Text } from './text.js';

/** As many as are worth comparing with a name that is not found. */
const mostKeysListed = 1000;

export async function geoJsonTable(text: Text): Promise<Table> {
  let system: CoordinateSystem = {};
  async function* featureBatches(): AsyncGenerator<unknown[]> {
    for await (const piece of streamJson(text)) {
      if ('features' in piece) yield piece.features;
      else if (piece.document.type === 'Topology') {
        throw invalidFile('TopoJSON serves only as a window. Give the points as CSV or GeoJSON.');
      } else {
        system = declaredSystem(piece.document);
        yield loneFeature(piece.document);
      }
    }
  }
  const rest = featureBatches();
  const first: unknown[] = (await rest.next()).value;
  const keys = [...new Set(first.flatMap((feature) => Object.keys(propertiesOf(feature))))];
  const names = [...geometryNames, ...keys];
  /** The names that were asked for but have not appeared yet, and all that have. */
  const [awaited, seen] = [new Set<string>(), new Set(keys)];

  function lookFor(wanted: readonly string[]): void {
    for (const name of wanted) {
      if (columnsNamed(names, name).length > 0) continue;
      for (const list of [keys, names]) list.push(name);
      awaited.add(name);
    }
  }

  function noteKeys(features: readonly unknown[]): void {
    const fresh = [...new Set(features.flatMap((feature) => Object.keys(propertiesOf(feature))))];
    if (seen.size < mostKeysListed) for (const key of fresh) seen.add(key);
    for (const name of awaited) {
      const key = fresh[columnsNamed(fresh, name)[0]];
      if (key === undefined) continue;
      keys[keys.indexOf(name)] = names[names.indexOf(name)] = key;
      awaited.delete(name);
    }
  }

  async function* batches(): AsyncGenerator<Batch> {
    let place = 0;
    for await (const features of prepend(first, rest)) {
      if (awaited.size > 0) noteKeys(features);
      const rows = new FeatureRows(keys);
      for (const feature of features) rows.add(geometriesOf(feature, ++place), propertiesOf(feature), place);
      yield rows;
    }
    for (const name of awaited) findColumn([...geometryNames, ...seen], name);
  }
  return {
    format: 'geojson',
    names,
    hasHeader: true,
    marksMissing: true,
    batches: batches(),
    declaredSystem: () => system,
    lookFor,
  };
}

import { systemOfCode } from '../crs/declared-system.js';
import { checkTextLength, type Text } from '../read/text.js';
import { eachUnlessDamaged, type Feature, inBatches, type Source } from './source.js';
import { parseWkt } from './wkt.js';

/** Geometries one after another, with no table round them. */
export async function openBareWkt({ blocks }: Text): Promise<Source> {
  let text = '';
  for await (const block of blocks)
    checkTextLength('The WKT', (text += block).length, 'Put a header above it, to make it CSV.');
  let srid: number | undefined;
  function* features(): Generator<Feature> {
    for (const geometry of parseWkt(text)) {
      if (geometry.srid && (srid ??= geometry.srid) !== geometry.srid)
        throw new Error('its geometries are in different systems');
      yield { type: 'Feature', geometry, properties: {} };
    }
  }
  const batches = inBatches(eachUnlessDamaged('WKT', features()));
  return { format: 'wkt', features: { names: [], batches }, system: () => (srid ? systemOfCode(srid) : {}) };
}

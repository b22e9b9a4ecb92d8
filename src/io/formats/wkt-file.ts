import { tooLarge } from '../../support/errors.js';
import { systemOfCode } from '../crs/declared-system.js';
import type { Text } from '../read/text.js';
import { eachUnlessDamaged, type Feature, inBatches, type Source } from './source.js';
import { parseWkt } from './wkt.js';

/** Half of the longest string that JavaScript engines hold. */
const longestText = 1 << 28;

/** Geometries one after another, with no table round them. */
export async function openBareWkt({ blocks }: Text): Promise<Source> {
  let text = '';
  for await (const block of blocks) {
    if ((text += block).length > longestText)
      throw tooLarge(
        'A file of WKT is limited to 268 million characters. Put a header above it, to make it CSV.',
      );
  }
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

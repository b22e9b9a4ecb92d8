import { gathering } from '../../geometry/sorted-points.js';
import { cachedAsync, cacheSlot } from '../../support/cache.js';
import type { Pace } from '../../support/pace.js';
import { paced } from '../../support/steps.js';
import type { Sources } from '../sources.js';

const sortedColumns = cacheSlot<Float64Array, Float64Array>();

/** Trees and plans need this of any sources whose points may be in no order. Sums at other targets are unchanged. */
export async function inSpatialOrder(sources: Sources, pace: Pace): Promise<Sources> {
  if (!sources.points.sorted) return sources;
  const { points, order } = await paced(sources.points.sorted.steps(), pace);
  const sort = (column?: Float64Array): Promise<Float64Array> | undefined =>
    column && cachedAsync(sortedColumns, column, () => paced(gathering(column, order), pace));
  return { points, weights: await sort(sources.weights), scales: await sort(sources.scales) };
}

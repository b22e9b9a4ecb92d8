/**
 * The layer for Leaflet.
 * @module lambdahat/leaflet
 */
import * as L from 'leaflet';
import { defineLeafletLayer, type LeafletIntensityLayer } from './intensity-layer.js';

export type { IntensityLayerOptions } from './intensity-layer.js';

/** An intensity map for Leaflet. */
export const IntensityLayer = /* @__PURE__ */ defineLeafletLayer(L);
export type IntensityLayer<Row = unknown> = LeafletIntensityLayer<Row>;

/** `intensityLayer(data).addTo(map)`. */
export function intensityLayer<Row>(
  ...given: ConstructorParameters<typeof IntensityLayer<Row>>
): IntensityLayer<Row> {
  return new IntensityLayer(...given);
}

/**
 * The layer for MapLibre GL JS.
 * @module lambdahat/maplibre
 */
export { IntensityLayer, type IntensityLayerOptions } from './intensity-layer.js';

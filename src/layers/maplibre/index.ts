export { IntensityLayer, type IntensityLayerOptions } from './intensity-layer.js';

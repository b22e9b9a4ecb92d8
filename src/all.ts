// What dist/browser/all.js holds, for a page with no bundler. It imports no map library.
export * from './index.js';
export * from './render/index.js';
export * from './simulate/index.js';
export * from './layers/index.js';
export { defineDeckLayer } from './layers/deck/intensity-layer.js';
export { defineLeafletLayer } from './layers/leaflet/intensity-layer.js';
export { IntensityLayer as MapLibreIntensityLayer } from './layers/maplibre/index.js';

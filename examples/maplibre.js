import { IntensityLayer } from 'lambdahat/maplibre';
import { Map, setWorkerUrl } from 'maplibre-gl';
import workerUrl from 'maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url';
import 'maplibre-gl/dist/maplibre-gl.css';
import { states } from './base-map.js';
import { onDay } from './day-slider.js';
import { california, earthquakes } from './files.js';

// MapLibre's own worker. The layer's needs no such step.
setWorkerUrl(workerUrl);
const style = {
  version: 8,
  sources: { states: { type: 'geojson', data: states } },
  layers: [
    { id: 'land', type: 'fill', source: 'states', paint: { 'fill-color': 'white' } },
    { id: 'borders', type: 'line', source: 'states', paint: { 'line-color': '#9aa5b1' } },
  ],
};
const map = new Map({ container: 'map', style, center: [-119.5, 37.3], zoom: 5 });
await map.once('load');

const layer = new IntensityLayer({ data: earthquakes, window: california, period: 'day' });
map.addLayer(layer, 'borders');
onDay(
  () => layer.pattern?.periods,
  (where) => layer.setOptions({ where }),
);

// For the console and the tests.
window.example = { map, overlay: layer };

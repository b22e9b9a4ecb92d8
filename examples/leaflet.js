import { intensityLayer } from 'lambdahat/leaflet';
import L from 'leaflet';
import 'leaflet/dist/leaflet.css';
import { states } from './base-map.js';
import { onDay } from './day-slider.js';
import { california, earthquakes } from './files.js';

const map = L.map('map').setView([37.3, -119.5], 6);
L.geoJSON(states, {
  pane: 'tilePane',
  style: { color: '#9aa5b1', weight: 1, fillColor: 'white', fillOpacity: 1 },
}).addTo(map);

const layer = intensityLayer(earthquakes, { window: california, period: 'day' }).addTo(map);
onDay(
  () => layer.overlay.pattern?.periods,
  (where) => layer.setOptions({ where }),
);

// For the console and the tests.
window.example = { map, overlay: layer.overlay };

import { intensity } from 'lambdahat';
import { colourScale, isolines, legendSvg, overlayBounds, toCanvas } from 'lambdahat/render';
import { Map, setWorkerUrl } from 'maplibre-gl';
import workerUrl from 'maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url';
import 'maplibre-gl/dist/maplibre-gl.css';
import { loadEarthquakes } from './earthquakes.js';

const pattern = await loadEarthquakes();
// Rows even in Web Mercator, as the map stretches the image. Rows even in latitude would drift by kilometres.
const raster = await intensity(pattern, { bandwidth: 25, grid: { projection: 'mercator' } });
const scale = colourScale(raster, { transform: 'sqrt' });

setWorkerUrl(workerUrl);
// An empty style: name a base map of your own here.
const style = { version: 8, sources: {}, layers: [] };
const map = new Map({ container: 'map', style, bounds: raster.extent, fitBoundsOptions: { padding: 20 } });
await map.once('load');

const coordinates = overlayBounds(raster).maplibre;
map.addSource('intensity', { type: 'canvas', canvas: toCanvas(raster, scale), coordinates, animate: false });
map.addLayer({ id: 'intensity', type: 'raster', source: 'intensity', paint: { 'raster-fade-duration': 0 } });
map.addSource('lines', { type: 'geojson', data: isolines(raster, { mass: [0.5, 0.95] }) });
map.addLayer({ id: 'lines', type: 'line', source: 'lines', paint: { 'line-color': 'white' } });
document.querySelector('#legend').innerHTML = legendSvg(scale, { unit: raster.unit });

// For the console and the tests.
map.once('idle', () => (window.example = { map }));

import { intensity } from 'lambdahat';
import { colourScale, isolines, legendSvg, overlayBounds, toCanvas } from 'lambdahat/render';
import L from 'leaflet';
import 'leaflet/dist/leaflet.css';
import { loadEarthquakes } from './earthquakes.js';

const pattern = await loadEarthquakes();
// Rows even in Web Mercator, as the map stretches the image. Rows even in latitude would drift by kilometres.
const raster = await intensity(pattern, { bandwidth: 25, grid: { projection: 'mercator' } });
const scale = colourScale(raster, { transform: 'sqrt' });
const bounds = overlayBounds(raster).leaflet;

// Add a tile layer of your own beneath it.
const map = L.map('map', { zoomSnap: 0 }).fitBounds(bounds, { padding: [20, 20] });
L.imageOverlay(toCanvas(raster, scale).toDataURL(), bounds).addTo(map);
// Leaflet draws one copy of the world, so lines are left whole across the antimeridian.
const lines = isolines(raster, { mass: [0.5, 0.95], antimeridian: 'keep' });
L.geoJSON(lines, { style: { color: 'white', weight: 1 } }).addTo(map);
document.querySelector('#legend').innerHTML = legendSvg(scale, { unit: raster.unit });

// For the console and the tests.
window.example = { map };

import { intensityLayer } from 'lambdahat/leaflet';
import L from 'leaflet';
import 'leaflet/dist/leaflet.css';

export function start({ data, ...options }, camera, listeners) {
  const map = L.map('map', { zoomSnap: 0, zoomControl: false, attributionControl: false });
  const move = ({ centre: [x, y], zoom }) => void map.setView([y, x], zoom + 1, { animate: false });
  move(camera);
  const layer = intensityLayer(data, options);
  for (const [name, listener] of Object.entries(listeners))
    layer.on(name, (event) => listener(event[name] ?? event));
  layer.addTo(map);
  return {
    map,
    overlay: layer.overlay,
    move,
    project: ([x, y]) => Object.values(map.project([y, x]).subtract(map.getPixelBounds().min)),
    set: (changes) => void layer.setOptions(changes),
    remove: () => void layer.remove(),
  };
}

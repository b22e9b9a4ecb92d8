import { IntensityLayer } from 'lambdahat/maplibre';
import { Map, setWorkerUrl } from 'maplibre-gl';
import workerUrl from 'maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url';
import 'maplibre-gl/dist/maplibre-gl.css';

setWorkerUrl(workerUrl);

export async function start(options, { centre, zoom }, listeners) {
  const style = { version: 8, sources: {}, layers: [] };
  const map = new Map({ container: 'map', style, center: centre, zoom, attributionControl: false });
  await map.once('load');
  const layer = new IntensityLayer(options);
  for (const [name, listener] of Object.entries(listeners)) layer.on(name, listener);
  map.addLayer(layer);
  return {
    map,
    overlay: layer,
    move: ({ centre, zoom, pitch = 0, bearing = 0 }) =>
      void map.jumpTo({ center: centre, zoom, pitch, bearing }),
    project: (place) => Object.values(map.project(place)),
    set: (changes) => void layer.setOptions(changes),
    remove: () => void map.removeLayer(layer.id),
  };
}

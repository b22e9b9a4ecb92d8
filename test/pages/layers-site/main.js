// Gives the tests one way to drive each map library. A camera is { centre, zoom, pitch, bearing }, with MapLibre's zoom.
import { eventNames } from '../../../src/layers/events.js';

window.workers = new Set();
window.Worker = class extends Worker {
  constructor(url, options) {
    super(url, options);
    if (options?.name === 'lambdahat') window.workers.add(this);
  }
  terminate() {
    window.workers.delete(this);
    super.terminate();
  }
};

const hosts = {
  maplibre: () => import('./maplibre.js'),
  deck: () => import('./deck.js'),
  leaflet: () => import('./leaflet.js'),
};

window.start = async (name, options, camera) => {
  window.events = [];
  const record = (type) => (event) => window.events.push({ type, event });
  const listeners = Object.fromEntries(eventNames.map((type) => [type, record(type)]));
  window.host = await (await hosts[name]()).start(options, camera, listeners);
};

window.nextFrame = () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));

window.settle = async () => {
  await window.nextFrame();
  await window.host.overlay.settled();
  await window.nextFrame();
};

import { Deck } from '@deck.gl/core';
import { IntensityLayer } from 'lambdahat/deck';

const viewStateOf = ({ centre: [longitude, latitude], ...rest }) => ({
  longitude,
  latitude,
  pitch: 0,
  bearing: 0,
  ...rest,
});

export async function start(options, camera, { load, progress, fit, draw, warning, error }) {
  const callbacks = {
    onLoad: load,
    onProgress: progress,
    onFit: fit,
    onDraw: draw,
    onWarning: warning,
    onError: (fault) => error(fault) > 0,
  };
  let props = { id: 'intensity', pickable: true, ...callbacks, ...options };
  const layer = new IntensityLayer(props);
  const deck = new Deck({
    parent: document.querySelector('#map'),
    initialViewState: viewStateOf(camera),
    controller: true,
    layers: [layer],
  });
  while (!layer.overlay) await window.nextFrame();
  return {
    deck,
    overlay: layer.overlay,
    move: (next) => deck.setProps({ initialViewState: viewStateOf(next) }),
    project: (place) => deck.getViewports()[0].project(place),
    set: (changes) => deck.setProps({ layers: [new IntensityLayer((props = { ...props, ...changes }))] }),
    remove: () => deck.setProps({ layers: [] }),
  };
}

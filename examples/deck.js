import { Deck } from '@deck.gl/core';
import { GeoJsonLayer } from '@deck.gl/layers';
import { IntensityLayer } from 'lambdahat/deck';
import { states } from './base-map.js';
import { onDay } from './day-slider.js';
import { california, earthquakes } from './files.js';

let periods;
const layers = (where) => [
  new GeoJsonLayer({
    id: 'states',
    data: states,
    getFillColor: [255, 255, 255],
    getLineColor: [154, 165, 177],
    lineWidthUnits: 'pixels',
  }),
  new IntensityLayer({
    id: 'earthquakes',
    data: earthquakes,
    window: california,
    period: 'day',
    where,
    pickable: true,
    onLoad: (pattern) => {
      periods = pattern.periods;
      // For the console and the tests.
      window.example = { deck, overlay: deck.props.layers[1].overlay };
    },
  }),
];

const deck = new Deck({
  parent: document.querySelector('#map'),
  initialViewState: { longitude: -119.5, latitude: 37.3, zoom: 5 },
  controller: true,
  layers: layers(),
  getTooltip: ({ object }) => object && `${object.value.toPrecision(2)} per km²`,
});
onDay(
  () => periods,
  (where) => deck.setProps({ layers: layers(where) }),
);

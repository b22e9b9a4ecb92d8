import { Deck, WebMercatorViewport } from '@deck.gl/core';
import { BitmapLayer, GeoJsonLayer } from '@deck.gl/layers';
import { intensity } from 'lambdahat';
import { colourScale, isolines, legendSvg, overlayBounds, toImageData } from 'lambdahat/render';
import { loadEarthquakes } from './earthquakes.js';

const pattern = await loadEarthquakes();
// Rows even in Web Mercator, as the map stretches the image. Rows even in latitude would drift by kilometres.
const raster = await intensity(pattern, { bandwidth: 25, grid: { projection: 'mercator' } });
const scale = colourScale(raster, { transform: 'sqrt' });
const bounds = overlayBounds(raster).deck;

const viewport = new WebMercatorViewport({ width: innerWidth, height: innerHeight });
const { longitude, latitude, zoom } = viewport.fitBounds([bounds.slice(0, 2), bounds.slice(2)], {
  padding: 20,
});
const deck = new Deck({
  parent: document.querySelector('#map'),
  initialViewState: { longitude, latitude, zoom },
  controller: true,
  layers: [
    new BitmapLayer({ id: 'intensity', image: toImageData(raster, scale), bounds }),
    new GeoJsonLayer({
      id: 'lines',
      data: isolines(raster, { mass: [0.5, 0.95] }),
      getLineColor: [255, 255, 255],
      lineWidthUnits: 'pixels',
    }),
  ],
  // For the console and the tests.
  onAfterRender: () => (window.example = { deck }),
});
document.querySelector('#legend').innerHTML = legendSvg(scale, { unit: raster.unit });

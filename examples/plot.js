import * as Plot from '@observablehq/plot';
import { intensity } from 'lambdahat';
import { colourScale, contours } from 'lambdahat/render';
import { loadEarthquakes } from './earthquakes.js';

const raster = await intensity(await loadEarthquakes(), { bandwidth: 25 });
const {
  values,
  width,
  height,
  extent: [x1, y1, x2, y2],
} = raster;
const { domain } = colourScale(raster);
const color = { scheme: 'inferno', type: 'sqrt', domain, label: 'Points per km²', legend: true };

// Plot's rows start at y1, as the raster's do, so nothing is flipped.
const cells = Plot.plot({
  width: 480,
  aspectRatio: Math.cos((((y1 + y2) / 2) * Math.PI) / 180),
  color,
  // Any other interpolation, such as Plot.contour's default, fills the NaN cells outside the window.
  marks: [Plot.raster(values, { width, height, x1, y1, x2, y2, interpolate: 'none' })],
});

// Plot's projections are d3-geo's, for which a ring wound as in RFC 7946 holds the rest of the globe.
const levels = Array.from({ length: 12 }, (_, i) => domain[1] * (i / 11.2) ** 2);
const bands = contours(raster, { levels, winding: 'd3', antimeridian: 'keep' });
const regions = Plot.plot({
  width: 480,
  height: 540,
  projection: { type: 'mercator', domain: bands },
  color: { ...color, legend: false },
  marks: [Plot.geo(bands, { fill: 'level' })],
});
document.querySelector('main').append(cells, regions);

// For the console and the tests.
window.example = { cells, regions };

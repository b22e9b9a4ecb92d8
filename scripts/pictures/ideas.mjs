// One picture for each main idea of the reference pages.
import * as lambdahat from 'lambdahat';
import { readPoints, writePng } from 'lambdahat/io';
import { riskPanel } from 'lambdahat/render';
import { logGaussianCox, maternCluster, maternHardCore, poissonProcess } from 'lambdahat/simulate';
import { feature } from 'topojson-client';
import { onOneScale, quakes, read, sideBySide } from './common.mjs';

const { intensity, pointPattern } = lambdahat;
const square = [0, 0, 1, 1];
const bump = (x, y, [atX, atY], width) => Math.exp(-((x - atX) ** 2 + (y - atY) ** 2) / (2 * width ** 2));
/** A sharp peak beside a broad one. */
const twoPeaks = poissonProcess(square, {
  intensity: (x, y) => 60 + 12_000 * bump(x, y, [0.25, 0.3], 0.04) + 1200 * bump(x, y, [0.68, 0.66], 0.16),
  seed: 1,
});
const vega = (file) => read(`node_modules/vega-datasets/data/${file}`);

/** A panel for each title, from the options that go with it. */
const panelsOf = (estimate, pattern, choices) =>
  Promise.all(
    Object.entries(choices).map(async ([title, options]) => ({
      title,
      raster: await estimate(pattern, options),
    })),
  );

export async function adaptive() {
  const panels = await panelsOf(intensity, twoPeaks, {
    'One bandwidth for all points': { bandwidth: 0.06 },
    'A bandwidth for each point': { bandwidth: 0.06, adaptive: { pilotBandwidth: 0.04 } },
  });
  return onOneScale(twoPeaks, panels, { points: twoPeaks.columns(), transform: 'sqrt' });
}

export async function bandwidths() {
  const panels = await panelsOf(intensity, twoPeaks, {
    'Too narrow: 0.012': { bandwidth: 0.012 },
    'Chosen by likelihood': { bandwidth: 'likelihood' },
    'Too wide: 0.15': { bandwidth: 0.15 },
  });
  return onOneScale(twoPeaks, panels, { transform: 'sqrt' });
}

export async function clusters() {
  const pattern = maternCluster(square, { parentIntensity: 150, clusterSize: 12, radius: 0.02, seed: 1 });
  const choices = { 'The trend': { adaptive: true }, 'The detail': { multiscale: true } };
  return sideBySide(pattern, await panelsOf(intensity, pattern, choices), {
    subtitle: 'Simulated seedlings',
  });
}

export async function finest() {
  const grid = { extent: [-118.6, 32.6, -115.2, 34.6] };
  const choices = {
    'All the detail': { multiscale: true, grid },
    'finest: 8': { multiscale: { finest: 8 }, grid },
  };
  return onOneScale(quakes, await panelsOf(intensity, quakes, choices), {
    subtitle: 'Earthquakes in southern California',
  });
}

export async function edges() {
  const corners = [[0, 0], [1, 0], [1, 0.45], [0.5, 0.55], [0.45, 1], [0, 1], [0, 0]]; // prettier-ignore
  const pattern = poissonProcess({ type: 'Polygon', coordinates: [corners] }, { intensity: 20_000, seed: 1 });
  const choices = ['none', 'local', 'global'].map((edge) => [`edge: '${edge}'`, { bandwidth: 0.07, edge }]);
  const panels = await panelsOf(intensity, pattern, Object.fromEntries(choices));
  return sideBySide(pattern, panels, {
    scheme: 'rdbu',
    reverse: true,
    transform: 'linear',
    domain: [5000, 35_000],
  });
}

export async function cellMeans() {
  const choices = ['centre', 'mean'].map((cells) => [
    `cells: '${cells}'`,
    { bandwidth: 0.006, grid: { width: 24, cells } },
  ]);
  const panels = await panelsOf(intensity, twoPeaks, Object.fromEntries(choices));
  return onOneScale(twoPeaks, panels, { points: twoPeaks.columns(), transform: 'sqrt' });
}

/** Natural Earth's coasts, without Antarctica. Land that crosses the date line is cut off there. */
function coasts() {
  const world = JSON.parse(vega('world-110m.json'));
  const rings = feature(world, world.objects.land).geometry.coordinates.map(([ring]) => ring);
  const cut = (ring) => (ring.some(([x]) => x > 170) ? ring.map(([x, y]) => [x < -160 ? 180 : x, y]) : ring);
  return { type: 'MultiPolygon', coordinates: rings.filter(([[, y]]) => y > -60).map((ring) => [cut(ring)]) };
}

export async function globe() {
  const { points } = await readPoints(vega('earthquakes.json'));
  const pattern = pointPattern(points, { window: [-180, -90, 180, 90], coordinates: 'lonlat' });
  const raster = await intensity(pattern, { bandwidth: 400, grid: { width: 900 } });
  const look = { scheme: 'ember', transform: 'log', domain: [1e-7, 1e-3], width: 1100, contours: coasts() };
  return writePng(raster, {
    title: 'A week of earthquakes that the USGS recorded',
    subtitle: 'Bandwidth 400 km',
    ...look,
  });
}

export async function covariates() {
  const { width, height, values } = JSON.parse(vega('volcano.json'));
  const elevation = { width, height, values, extent: [0, 0, 10 * width, 10 * height] };
  const truth = values.map((metres) => 2e-3 * Math.exp(-(((metres - 150) / 14) ** 2)));
  const trees = poissonProcess(elevation.extent, { intensity: { ...elevation, values: truth }, seed: 1 });
  const raster = await lambdahat.covariateIntensity(trees, {
    covariates: elevation,
    bandwidth: 'likelihood',
  });
  return sideBySide(trees, [
    {
      title: 'Elevation, and simulated trees',
      raster: elevation,
      points: trees.columns(),
      label: 'Metres',
      scheme: 'greens',
      transform: 'linear',
    },
    { title: 'The intensity as a function of elevation', raster },
  ]);
}

export async function tessellations() {
  const panels = await panelsOf(lambdahat.tessellationIntensity, twoPeaks, {
    Delaunay: {},
    Voronoi: { method: 'voronoi' },
  });
  panels.push({
    title: 'Quadrats',
    raster: await lambdahat.quadratCounts(twoPeaks, { grid: { width: 8, height: 8 } }),
  });
  return sideBySide(twoPeaks, panels, { transform: 'log', domain: [30, 30_000] });
}

export async function types() {
  const { probabilities } = await lambdahat.typeProbabilities(quakes, { bandwidth: 50 });
  const panels = Object.entries(probabilities).map(([title, raster]) => ({ title, raster }));
  return sideBySide(quakes, panels, {
    label: 'Probability',
    scheme: 'blues',
    transform: 'linear',
    domain: [0, 1],
  });
}

export async function moments() {
  const time = { bandwidth: 0.75, unit: 'day' };
  const model = await lambdahat.fitIntensity(quakes, { bandwidth: 25, time });
  const choices = ['2018-02-01', '2018-02-03', '2018-02-06'].map((at) => [at, { time: { at } }]);
  const panels = await panelsOf((_, options) => model.raster(options), quakes, Object.fromEntries(choices));
  return onOneScale(quakes, panels, { label: 'Points per km² per day', transform: 'sqrt' });
}

export async function risk() {
  const people = (x, y) => 0.3 + bump(x, y, [0.62, 0.4], 0.25);
  const [ill, well] = [
    poissonProcess(square, {
      intensity: (x, y) => 900 * people(x, y) * (1 + 3 * bump(x, y, [0.3, 0.7], 0.1)),
      seed: 1,
    }),
    poissonProcess(square, { intensity: (x, y) => 3000 * people(x, y), seed: 2 }),
  ];
  const rowsOf = (pattern, type) => {
    const { x, y } = pattern.columns();
    return Array.from(x, (each, i) => ({ x: each, y: y[i], type }));
  };
  const pattern = pointPattern([...rowsOf(ill, 'ill'), ...rowsOf(well, 'well')], { window: square });
  const result = await lambdahat.relativeRisk(pattern, { cases: 'ill', bandwidth: 0.08 });
  return sideBySide(pattern, [
    { title: 'Simulated cases', raster: await intensity(ill, { bandwidth: 0.08 }) },
    { title: 'Their risk against controls', ...riskPanel(result, { significance: 0.01 }) },
  ]);
}

const processes = () => ({
  Poisson: poissonProcess(square, { intensity: 300, seed: 1 }),
  'Matérn cluster': maternCluster(square, { parentIntensity: 30, clusterSize: 10, radius: 0.05, seed: 1 }),
  'Matérn hard core': maternHardCore(square, { groundIntensity: 1000, radius: 0.03, seed: 1 }),
});

export async function simulation() {
  const patterns = {
    ...processes(),
    'Log-Gaussian Cox': logGaussianCox(square, { trend: 200, scale: 0.15, seed: 1 }),
  };
  const panel = async ([title, pattern]) => ({
    title,
    raster: await intensity(pattern, { multiscale: true }),
    points: pattern.columns(),
  });
  return onOneScale(twoPeaks, await Promise.all(Object.entries(patterns).slice(1).map(panel)), {
    transform: 'sqrt',
  });
}

export async function kFunction() {
  const [width, longest] = [100, 0.15];
  const radii = Array.from({ length: width }, (_, k) => ((k + 0.5) * longest) / width);
  async function panel([title, pattern]) {
    const { l } = await lambdahat.inhomogeneousK(pattern, { intensity: pattern.count, radii });
    return {
      title,
      raster: { values: l.map((value, k) => value - radii[k]), width, height: 1, extent: [0, 0, longest, 1] },
    };
  }
  return writePng(await Promise.all(Object.entries(processes()).map(panel)), {
    label: 'L(r) − r',
    domain: [-0.09, 0.09],
    scheme: 'rdbu',
    reverse: true,
    width: 450,
  });
}

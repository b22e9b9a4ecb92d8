// The steps of docs/tutorial.md.
import { fitIntensity, intensity, pointPattern } from 'lambdahat';
import { contours } from 'lambdahat/render';
import { onOneScale, quakes, sideBySide } from './common.mjs';

export async function windows() {
  const boxed = pointPattern(quakes.columns(), { coordinates: 'lonlat' });
  const panel = async (title, pattern) => ({
    title,
    raster: await intensity(pattern, { bandwidth: 75, grid: { extent: quakes.extent } }),
    outline: pattern.outline(),
    points: pattern.columns(),
  });
  return onOneScale(
    quakes,
    [
      await panel('No window: the box round the points', boxed),
      await panel('The outline of California', quakes),
    ],
    { subtitle: 'Bandwidth 75 km' },
  );
}

export async function trendAndDetail() {
  const subtitle = 'A week of earthquakes in California';
  return sideBySide(quakes, [
    { title: 'The trend: adaptive: true', subtitle, raster: await intensity(quakes, { adaptive: true }) },
    {
      title: 'The detail: multiscale: true',
      subtitle,
      raster: await intensity(quakes, { multiscale: true }),
    },
  ]);
}

export async function borders() {
  const panel = async (title, edge) => ({ title, raster: await intensity(quakes, { bandwidth: 75, edge }) });
  return onOneScale(
    quakes,
    [await panel('Without edge correction', 'none'), await panel('With it', 'local')],
    { subtitle: 'Bandwidth 75 km' },
  );
}

export async function standardErrors() {
  const map = await intensity(quakes, { bandwidth: 30, standardError: true });
  const values = map.standardError.values.map((error, cell) => (100 * error) / map.values[cell]);
  return sideBySide(quakes, [
    { title: 'The estimate', subtitle: 'Bandwidth 30 km', raster: map },
    {
      title: 'Its standard error',
      subtitle: 'As a share of the estimate',
      raster: { ...map.standardError, values },
      label: 'Per cent',
      scheme: 'blues',
      transform: 'linear',
      domain: [0, 50],
    },
  ]);
}

export async function finishedMap() {
  const model = await fitIntensity(quakes, { multiscale: true });
  const raster = await model.raster({ grid: { extent: [-118.6, 32.6, -115.2, 34.6] } });
  const subtitle = '31 January to 7 February 2018. The lines hold half of the events in view';
  return sideBySide(quakes, [
    {
      title: 'Earthquakes in southern California',
      subtitle,
      raster,
      contours: contours(raster, { mass: [0.5] }),
    },
  ]);
}

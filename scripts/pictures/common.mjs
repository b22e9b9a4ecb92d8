import { readFileSync } from 'node:fs';
import { pointPattern } from 'lambdahat';
import { readPoints, readWindow, writePng } from 'lambdahat/io';
import { colourScale } from 'lambdahat/render';

export const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url));

const { points } = await readPoints(read('data/earthquakes.csv'), { type: 'network', time: 'day' });
const { window } = await readWindow(read('data/california.geojson'));
export const quakes = pointPattern(points, { window, coordinates: 'lonlat' });

/** Each of two or three panels is so wide that together they suit a page. */
const pageWidth = 1360;

/** Maps of one pattern side by side, as a PNG. Each has colours of its own. */
export function sideBySide(pattern, panels, options) {
  const width = Math.floor(pageWidth / Math.max(1.5, panels.length));
  return writePng(panels, {
    outline: pattern.outline(),
    scheme: 'ember',
    transform: 'auto',
    width,
    ...options,
  });
}

/** The same on one scale. */
export function onOneScale(pattern, panels, { transform = 'auto', ...options } = {}) {
  const scale = colourScale(
    panels.map(({ raster }) => raster),
    { scheme: 'ember', transform },
  );
  return sideBySide(pattern, panels, { ...scale, ...options });
}

import { intensity } from 'lambdahat';
import { colourScale, legendSvg, toImageData } from 'lambdahat/render';
import { loadEarthquakes } from './earthquakes.js';

// A pattern cannot be posted, so it is made here and kept. Results can be: they are plain data.
// Nothing is awaited before `onmessage` is set, or the first message would be lost.
const pattern = loadEarthquakes();

self.onmessage = async ({ data: options }) => {
  const onProgress = (progress) => self.postMessage({ progress });
  const raster = await intensity(await pattern, { ...options, onProgress });
  const scale = colourScale(raster, { transform: 'sqrt' });
  const image = toImageData(raster, scale);
  const legend = legendSvg(scale, { unit: raster.unit });
  self.postMessage({ image, extent: raster.extent, legend }, [image.data.buffer]);
};

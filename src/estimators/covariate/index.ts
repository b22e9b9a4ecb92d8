export type { RasterInput } from '../../raster/check-raster.js';
export * from './covariate-intensity.js';

/**
 * Colours, legends, contours, figures and textures.
 * @module lambdahat/render
 */
export { type ColourOptions, colourRamp, type ColourScale, colourScale } from './colour-scale.js';
export { type ContourOptions, type ContourProperties, type Contours, contours } from './contours.js';
export type { FigureOptions } from './figure/layout.js';
export { type Figure, type FigurePanel, figureSvg, renderFigure } from './figure/render-figure.js';
export { type Isolines, isolines } from './isolines.js';
export { type LegendOptions, legendSvg } from './legend.js';
export { type OverlayBounds, overlayBounds } from './overlay-bounds.js';
export { type Pixels, toCanvas, toImageData, toPixels } from './pixels.js';
export { riskPanel, type RiskPanelOptions } from './risk-panel.js';
export { type Scheme, type SchemeName, schemes } from './schemes.js';
export {
  intensityTexture,
  type IntensityTextureOptions,
  type IntensityTextureResult,
} from '../estimators/intensity-texture.js';

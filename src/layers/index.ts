/**
 * The overlay that the map layers share.
 * @module lambdahat/layers
 */
export type { Drawing, FitSummary, OverlayEvents } from './events.js';
export type { OverlayOptions, RasterFunction, ViewGrid } from './options.js';
export { IntensityOverlay, type OverlayHost } from './overlay.js';
export type { MapView } from './patches.js';
export type { Piece } from './pieces.js';
export type { PatternSummary } from './worker/load-pattern.js';

/**
 * The layer for deck.gl.
 * @module lambdahat/deck
 */
import { CompositeLayer } from '@deck.gl/core';
import { BitmapLayer } from '@deck.gl/layers';
import { type DeckIntensityLayer, defineDeckLayer } from './intensity-layer.js';

export type { IntensityLayerProps, IntensityPickingInfo } from './intensity-layer.js';

/** An intensity map for deck.gl: `new IntensityLayer({ data, getPosition })`. */
export const IntensityLayer = /* @__PURE__ */ defineDeckLayer({ CompositeLayer, BitmapLayer });
export type IntensityLayer<Row = unknown> = DeckIntensityLayer<Row>;

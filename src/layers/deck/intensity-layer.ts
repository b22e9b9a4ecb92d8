import type {
  CompositeLayer,
  CompositeLayerProps,
  GetPickingInfoParams,
  Layer,
  PickingInfo,
  UpdateParameters,
  Viewport,
} from '@deck.gl/core';
import type { BitmapLayer } from '@deck.gl/layers';
import { longitudeNear } from '../../geometry/geographic/degrees.js';
import { eventNames, logUnheard, type OverlayEvents } from '../events.js';
import { fieldOptionNames, overlayOptionNames, type OverlayOptions, usualOpacity } from '../options.js';
import { IntensityOverlay } from '../overlay.js';
import { type MapView, shiftsInto } from '../patches.js';
import type { Piece } from '../pieces.js';
import { followPointer, placeLegend } from './page.js';

type Accessor<Row, Value> = (row: Row, context: { index: number; data: unknown; target: number[] }) => Value;

/** 'error' goes to deck.gl's own `onError`, and 'hover' is its picking. */
type Callbacks = {
  readonly [Name in Exclude<keyof OverlayEvents, 'error' | 'hover'> as `on${Capitalize<Name>}`]?: (
    event: OverlayEvents[Name],
  ) => void;
};

interface OwnProps<Row> extends OverlayOptions<Row>, Callbacks {
  /** deck.gl's names for `position` and `weight`. As ever, a new accessor takes effect through `updateTriggers`. */
  readonly getPosition?: Accessor<Row, ArrayLike<number> | null | undefined>;
  readonly getWeight?: Accessor<Row, number>;
}

export type IntensityLayerProps<Row = unknown> = OwnProps<Row> & Omit<CompositeLayerProps, 'data'>;

export type IntensityPickingInfo = PickingInfo<{ value: number }>;

export interface DeckIntensityLayer<Row = unknown> extends CompositeLayer {
  /** The pattern's summary, the fit, what is drawn, and `settled()`. Undefined until deck.gl has taken the layer up. */
  readonly overlay: IntensityOverlay<Row> | undefined;
}

export type DeckLayerClass = new <Row>(
  ...props: Partial<IntensityLayerProps<Row>>[]
) => DeckIntensityLayer<Row>;

function viewOf(viewport: Viewport): MapView | undefined {
  const { longitude, latitude, zoom, width, height } = viewport as Viewport & {
    longitude: number;
    latitude: number;
  };
  if (!viewport.isGeospatial) return undefined;
  return {
    extent: viewport.getBounds(),
    centre: [longitude, latitude],
    worldSize: 512 * 2 ** zoom,
    width,
    height,
  };
}

/** Accessors are new functions at every render, so they are passed on only where `readsAgain`. */
function optionsOf<Row>(props: OwnProps<Row>, readsAgain: boolean): OverlayOptions<Row> {
  const data = props.data ?? undefined;
  const deckAccessors: Record<string, Accessor<Row, unknown> | undefined> = {
    position: props.getPosition,
    weight: props.getWeight,
  };
  const options: Record<string, unknown> = {};
  for (const name of overlayOptionNames) {
    const [given, accessor] = [props[name] ?? undefined, deckAccessors[name]];
    const isAccessor = accessor || (typeof given === 'function' && fieldOptionNames.includes(name));
    if (!isAccessor) options[name] = given;
    else if (readsAgain) {
      options[name] = (row: Row, index: number): unknown =>
        accessor
          ? accessor(row, { index, data, target: [] })
          : (given as (row: Row, index: number) => unknown)(row, index);
    }
  }
  return options;
}

/** Takes deck.gl's classes as an argument, so that a page with no bundler can pass the global. */
export function defineDeckLayer(deck: {
  CompositeLayer: typeof CompositeLayer;
  BitmapLayer: typeof BitmapLayer;
}): DeckLayerClass {
  class IntensityLayer<Row> extends deck.CompositeLayer<Omit<OwnProps<Row>, 'data' | 'opacity'>> {
    static override layerName = 'IntensityLayer';
    // The worker reads files, and deck.gl would parse them on the page.
    static override defaultProps = {
      data: { type: 'object', value: null, async: false },
      opacity: usualOpacity,
    };

    declare state: { overlay: IntensityOverlay<Row>; pieces: readonly Piece[]; stopPointer: () => void };

    get overlay(): IntensityOverlay<Row> | undefined {
      return this.state?.overlay;
    }

    override get isLoaded(): boolean {
      return super.isLoaded && this.overlay?.drawing?.detail === 'sharp';
    }

    override initializeState(): void {
      // deck.gl replaces the layer at every render, and hands the state on.
      const current = (): this => this.getCurrentLayer() as this;
      const overlay = new IntensityOverlay(optionsOf(this.props as OwnProps<Row>, true));
      for (const name of eventNames.filter((each) => each !== 'hover')) {
        overlay.on(name, (event) => {
          if (name === 'error') return current().raiseError(event as Error, 'estimating');
          const callback = (current().props as Record<string, unknown>)[
            `on${name[0].toUpperCase()}${name.slice(1)}`
          ];
          return typeof callback === 'function' ? callback(event) : logUnheard(name, event);
        });
      }
      const canvas = this.context.deck?.getCanvas();
      const viewport = (): Viewport => this.context.deck?.getViewports()[0] ?? this.context.viewport;
      this.state = { overlay, pieces: [], stopPointer: followPointer(canvas, viewport, overlay) };
      overlay.attach({
        view: () => viewOf(viewport()),
        draw: (pieces) => current().setState({ pieces }),
        placeLegend: (element, corner) => placeLegend(canvas, element, corner),
      });
    }

    override shouldUpdateState({ changeFlags }: UpdateParameters<this>): boolean {
      return changeFlags.somethingChanged;
    }

    override updateState({ props, oldProps, changeFlags }: UpdateParameters<this>): void {
      const { overlay } = this.state;
      const isNew = oldProps.id !== props.id;
      const hasNewFields = !!(changeFlags.dataChanged || changeFlags.updateTriggersChanged);
      if (!isNew && changeFlags.propsOrDataChanged)
        overlay.setOptions(optionsOf(props as OwnProps<Row>, hasNewFields));
      if (changeFlags.viewportChanged) overlay.redraw();
    }

    override finalizeState(): void {
      this.state?.overlay?.detach();
      this.state?.stopPointer?.();
    }

    override getPickingInfo({ info }: GetPickingInfoParams): IntensityPickingInfo {
      const value = info.coordinate
        ? this.state.overlay.valueAt(info.coordinate[0], info.coordinate[1])
        : NaN;
      return { ...info, object: Number.isNaN(value) ? undefined : { value } };
    }

    override renderLayers(): Layer[] {
      const view = viewOf(this.context.viewport);
      // A view that repeats the world, and a globe, make their own copies.
      const isOnce = !view || !!this.context.viewport.subViewports || !!this.context.viewport.resolution;
      return (this.state.pieces ?? []).flatMap(({ image, extent }, i) => {
        const [west, south, east, north] = extent;
        const middle = (west + east) / 2;
        const shifts = isOnce
          ? [longitudeNear(view?.centre[0] ?? 0, middle) - middle]
          : shiftsInto(extent, view.extent);
        return shifts.map(
          (shift, copy) =>
            new deck.BitmapLayer(this.getSubLayerProps({ id: `piece-${i}-${copy}` }), {
              image,
              bounds: [west + shift, south, east + shift, north],
              ...(this.context.viewport.resolution && { _imageCoordinateSystem: 'cartesian' }),
              // deck.gl raises opacity to 1 / 2.2, and the other maps do not.
              opacity: this.props.opacity ** 2.2,
            }),
        );
      });
    }
  }
  return IntensityLayer as unknown as DeckLayerClass;
}

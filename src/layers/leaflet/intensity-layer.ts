import type * as Leaflet from 'leaflet';
import type { Extent } from '../../geometry/extent.js';
import { optionError } from '../../support/errors.js';
import { eventNames, logUnheard } from '../events.js';
import { type OverlayOptions, usualOpacity } from '../options.js';
import { IntensityOverlay } from '../overlay.js';
import { type MapView, shiftsInto } from '../patches.js';
import type { Piece } from '../pieces.js';

export interface IntensityLayerOptions<Row = unknown>
  extends Omit<OverlayOptions<Row>, 'data'>, Leaflet.LayerOptions {}

/** It fires the overlay's events as Leaflet's own, with 'warning' and 'error' under those keys of the event. */
export interface LeafletIntensityLayer<Row = unknown> extends Leaflet.Layer {
  /** The pattern's summary, the fit, what is drawn, and `settled()`. */
  readonly overlay: IntensityOverlay<Row>;
  setOptions(changes: OverlayOptions<Row>): this;
  setData(data: OverlayOptions<Row>['data']): this;
  setOpacity(opacity: number): this;
  /** The value that the map shows at a place, or NaN. */
  valueAt(place: Leaflet.LatLngExpression): number;
  /** Not valid before the event 'load'. */
  getBounds(): Leaflet.LatLngBounds;
}

export type LeafletLayerClass = new <Row>(
  data?: OverlayOptions<Row>['data'],
  options?: IntensityLayerOptions<Row>,
) => LeafletIntensityLayer<Row>;

function viewOf(map: Leaflet.Map): MapView {
  const [bounds, { lng, lat }, { x: width, y: height }] = [map.getBounds(), map.getCenter(), map.getSize()];
  const extent: Extent = [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()];
  return { extent, centre: [lng, lat], worldSize: map.options.crs!.scale(map.getZoom()), width, height };
}

function canvasOf({ image }: Piece): HTMLCanvasElement {
  const canvas = Object.assign(document.createElement('canvas'), {
    width: image.width,
    height: image.height,
  });
  canvas.getContext('2d')!.putImageData(image, 0, 0);
  return canvas;
}

/** Takes Leaflet as an argument, so that a page with no bundler can pass the global. */
export function defineLeafletLayer(L: typeof Leaflet): LeafletLayerClass {
  return class IntensityLayer<Row> extends L.Layer implements LeafletIntensityLayer<Row> {
    readonly overlay: IntensityOverlay<Row>;
    /** For each piece, an image on each copy of the world in view. */
    private images = new Map<Piece, Leaflet.SVGOverlay[]>();

    constructor(
      data?: OverlayOptions<Row>['data'],
      { pane = 'overlayPane', attribution, ...options }: IntensityLayerOptions<Row> = {},
    ) {
      super();
      L.Util.setOptions(this, { pane, attribution });
      this.overlay = new IntensityOverlay({ data, ...options });
      for (const name of eventNames) {
        this.overlay.on(name, (event) => {
          if (!this.listens(name as 'add', true)) logUnheard(name, event);
          this.fire(name, name === 'warning' || name === 'error' ? { [name]: event } : event, true);
        });
      }
    }

    override onAdd(map: Leaflet.Map): this {
      if (!/3857|900913/.test(map.options.crs?.code ?? ''))
        throw optionError("The layer needs a Web Mercator map, which is Leaflet's default.");
      this.overlay.attach({
        view: () => viewOf(map),
        draw: (pieces) => this.draw(map, pieces),
        placeLegend(element, corner) {
          const control = new L.Control({ position: corner.replace('-', '') as Leaflet.ControlPosition });
          control.onAdd = (): HTMLElement => element;
          control.addTo(map);
          return () => void control.remove();
        },
      });
      return this;
    }

    override onRemove(map: Leaflet.Map): this {
      this.overlay.detach();
      this.draw(map, []);
      return this;
    }

    override getEvents(): Record<string, Leaflet.LeafletEventHandlerFn> {
      const redraw = (): void => this.overlay.redraw();
      const arrive = (): void => {
        // The view may now be on another copy of the world, with the same pieces.
        this.draw(this._map, [...this.images.keys()]);
        redraw();
      };
      const point = (event: Leaflet.LeafletEvent): void => {
        const { lng, lat } = (event as Leaflet.LeafletMouseEvent).latlng;
        this.overlay.pointAt([lng, lat]);
      };
      return {
        move: redraw,
        moveend: arrive,
        resize: redraw,
        mousemove: point,
        click: point,
        mouseout: () => this.overlay.pointAt(),
      };
    }

    setOptions(changes: OverlayOptions<Row>): this {
      this.overlay.setOptions(changes);
      return this;
    }

    setData(data: OverlayOptions<Row>['data']): this {
      return this.setOptions({ data });
    }

    setOpacity(opacity: number): this {
      return this.setOptions({ opacity });
    }

    valueAt(place: Leaflet.LatLngExpression): number {
      const { lng, lat } = L.latLng(place);
      return this.overlay.valueAt(lng, lat);
    }

    getBounds(): Leaflet.LatLngBounds {
      const bounds = this.overlay.pattern?.bounds;
      return bounds ? L.latLngBounds([bounds[1], bounds[0]], [bounds[3], bounds[2]]) : L.latLngBounds([]);
    }

    private draw(map: Leaflet.Map, pieces: readonly Piece[]): void {
      const { opacity = usualOpacity } = this.overlay.options;
      const before = this.images;
      this.images = new Map();
      for (const piece of pieces) {
        const [west, south, east, north] = piece.extent;
        const [left, , right] = viewOf(map).extent;
        // A view's width to each side, for a pan to find the image there.
        const shifts = shiftsInto(piece.extent, [2 * left - right, -90, 2 * right - left, 90]);
        const old = before.get(piece) ?? [];
        const images = shifts.map((shift) => {
          const bounds = L.latLngBounds([south, west + shift], [north, east + shift]);
          // This overlay places any element, where an image overlay would need the pixels encoded as a URL.
          const image =
            old.pop()?.setBounds(bounds) ??
            L.svgOverlay(canvasOf(piece) as unknown as SVGElement, bounds, { pane: this.options.pane });
          return image.setOpacity(opacity).addTo(map).bringToBack();
        });
        this.images.set(piece, images);
      }
      for (const image of [...before.values()].flat()) image.remove();
    }
  };
}

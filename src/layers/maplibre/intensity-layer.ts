import type {
  CustomLayerInterface,
  CustomRenderMethodInput,
  Map as MapLibreMap,
  Subscription,
} from 'maplibre-gl';
import type { OverlayOptions } from '../options.js';
import { IntensityOverlay } from '../overlay.js';
import type { MapView } from '../patches.js';
import { PieceRenderer } from './piece-renderer.js';

export interface IntensityLayerOptions<Row = unknown> extends OverlayOptions<Row> {
  /** The layer's id in the style. The default is 'intensity'. */
  readonly id?: string;
}

function viewOf(map: MapLibreMap): MapView {
  const [[west, south], [east, north]] = map.getBounds().toArray();
  const { clientWidth: width, clientHeight: height } = map.getCanvas();
  return {
    extent: [west, south, east, north],
    centre: map.getCenter().toArray(),
    worldSize: 512 * 2 ** map.getZoom(),
    width,
    height,
  };
}

/** An intensity map for MapLibre GL JS: `map.addLayer(new IntensityLayer({ data }))`. */
export class IntensityLayer<Row = unknown> extends IntensityOverlay<Row> implements CustomLayerInterface {
  readonly id: string;
  readonly type = 'custom';
  private map?: MapLibreMap;
  private subscriptions: Subscription[] = [];
  private readonly renderer = new PieceRenderer();
  /** The layers above this one, to find its place again in another style. */
  private above: string[] = [];
  private isUnderLabels = false;

  constructor({ id = 'intensity', ...options }: IntensityLayerOptions<Row> = {}) {
    super(options);
    this.id = id;
  }

  /** MapLibre calls this when the layer is added. */
  onAdd(map: MapLibreMap): void {
    if (map === this.map) return;
    this.leave();
    this.map = map;
    this.subscriptions = [
      map.on('move', () => this.redraw()),
      map.on('resize', () => this.redraw()),
      map.on('mousemove', ({ lngLat }) => this.pointAt(lngLat.toArray())),
      map.on('click', ({ lngLat }) => this.pointAt(lngLat.toArray())),
      map.on('mouseout', () => this.pointAt()),
      map.on('styledata', () => this.notePlace(map)),
      map.on('style.load', () => this.restorePlace(map)),
      map.on('remove', () => this.leave()),
    ];
    this.attach({
      view: () => viewOf(map),
      draw: (pieces, opacity) => {
        this.renderer.setPieces(pieces, opacity);
        map.triggerRepaint();
      },
      placeLegend(element, corner) {
        element.classList.add('maplibregl-ctrl');
        const control = { onAdd: () => element, onRemove: () => element.remove() };
        map.addControl(control, corner);
        return () => void (map.hasControl(control) && map.removeControl(control));
      },
    });
  }

  /** MapLibre calls this when the layer is removed. */
  onRemove(map: MapLibreMap): void {
    // The layer is still listed where the whole style is going, as when the WebGL context is lost.
    if (map.getLayer(this.id)) this.renderer.release();
    else this.leave();
  }

  render(gl: WebGL2RenderingContext, input: CustomRenderMethodInput): void {
    const map = this.map!;
    const hasCopies = map.getRenderWorldCopies() && input.shaderData.variantName === 'mercator';
    this.renderer.render(gl, input, hasCopies ? viewOf(map).extent : undefined);
  }

  private notePlace(map: MapLibreMap): void {
    const order = map.getLayersOrder();
    if (!order.includes(this.id)) return;
    this.above = order.slice(order.indexOf(this.id) + 1);
    this.isUnderLabels = this.above.some((id) => map.getLayer(id)?.type === 'symbol');
  }

  /** A new style drops a custom layer, or buries it. This one goes back to its place, with the estimate that it has. */
  private restorePlace(map: MapLibreMap): void {
    const order = map.getLayersOrder();
    const labels = this.isUnderLabels ? order.find((id) => map.getLayer(id)?.type === 'symbol') : undefined;
    const next = order.find((id) => this.above.includes(id)) ?? labels;
    if (order.includes(this.id)) map.moveLayer(this.id, next);
    else map.addLayer(this, next);
  }

  private leave(): void {
    for (const subscription of this.subscriptions.splice(0)) subscription.unsubscribe();
    this.detach();
    this.renderer.setPieces([], 0);
    this.renderer.release();
    this.map = undefined;
  }
}

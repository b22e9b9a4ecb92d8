import type { Extent } from 'lambdahat';
import type { Drawing, OverlayOptions, RasterFunction } from 'lambdahat/layers';
import { intensityLayer } from 'lambdahat/leaflet';
import * as L from 'leaflet';
import { askWorker } from './ask-worker.js';
import { Camera } from './camera.js';
import { find, named } from './dom.js';
import { Latest } from './latest.js';
import { Placement } from './placement.js';
import { followProbe, showReading } from './probe.js';
import type { Dataset, Lines, Selection, TimeSpan } from './protocol.js';
import * as words from './words.js';

export interface MapListeners {
  /** The user is panning or zooming. */
  onMove(): void;
  /** The view has changed, for whatever reason. */
  onView(): void;
  onProbe(place?: L.LatLng): void;
  onDraw(drawing: Drawing): void;
  onError(message: string): void;
}

type Style = Pick<OverlayOptions, 'scheme' | 'transform' | 'domain' | 'contours' | 'cellSize' | 'label'>;
type LineKind = 'outline' | 'dots' | 'commoner' | 'rarer';

/** Milliseconds for which a search for the points in view may run on, while the view keeps changing. */
const dotsGrace = 200;

/** A Leaflet map with the library's layer, which asks the worker for a raster of each view. */
export class MapView {
  readonly camera: Camera;
  private readonly map: L.Map;
  private readonly layer = intensityLayer(undefined, { legend: false, opacity: 1, fade: 0 });
  private readonly scaleBar = L.control.scale({ imperial: false });
  private readonly lines = new Map<LineKind, L.Polyline>();
  private readonly dotsWork: Latest;
  private opened?: { dataset: Dataset; placement: Placement };
  private selection?: Selection;
  private probe?: L.LatLng;
  private lastWait = 0;

  constructor(
    private readonly root: HTMLElement,
    listeners: MapListeners,
  ) {
    const options = {
      attributionControl: false,
      trackResize: false,
      zoomSnap: 0,
      keyboardPanDelta: 16,
    };
    const map = (this.map = L.map(find<HTMLElement>(root, '.map'), options).setView([0, 0], 0));
    this.camera = new Camera(map, listeners.onMove);
    this.dotsWork = new Latest(listeners.onError);
    for (const className of ['outline', 'dots', 'commoner', 'rarer'] as const) {
      this.lines.set(
        className,
        L.polyline([], { className, interactive: false, smoothFactor: 0.5 }).addTo(map),
      );
    }
    named<HTMLButtonElement>(root, 'home').onclick = (): void => this.camera.goHome();
    followProbe(map, listeners.onProbe);
    map.on('moveend', () => {
      this.showDots(this.selection?.time);
      this.showProbe(this.probe);
      void this.markBusy();
      listeners.onView();
    });
    this.layer.overlay.on('draw', (drawing) => {
      this.showProbe(this.probe);
      listeners.onDraw(drawing);
    });
    this.layer.on('error', (event) =>
      listeners.onError((event as unknown as { error: Error }).error.message),
    );
  }

  /** The part of the window's box that is in view, if any. */
  get extent(): Extent | undefined {
    return this.opened?.placement.partWithin(this.map.getBounds());
  }

  /** Empties the map, and gives it the dataset's window and points. */
  open(dataset?: Dataset): void {
    this.clear();
    this.dotsWork.cancel();
    this.opened = dataset && { dataset, placement: new Placement(dataset) };
    this.setLines('outline', dataset?.outline);
    this.setLines('dots');
    this.scaleBar.remove();
    if (!this.opened) return void this.layer.remove();
    const { bounds, isPlanar } = this.opened.placement;
    this.camera.open(bounds);
    this.layer.addTo(this.map);
    if (!isPlanar) this.scaleBar.addTo(this.map);
    this.showDots();
  }

  clear(): void {
    this.selection = undefined;
    this.layer.setOptions({ raster: undefined });
    this.setLines('commoner');
    this.setLines('rarer');
    this.showProbe();
  }

  paint(selection: Selection, style: Style): void {
    const isNew = JSON.stringify(selection) !== JSON.stringify(this.selection);
    this.selection = selection;
    this.layer.setOptions({ ...style, ...(isNew && { raster: this.rasterFunction(selection) }) });
    if (isNew) this.showDots(selection.time);
    void this.markBusy();
  }

  setLines(kind: LineKind, lines: Lines = []): void {
    const placement = this.opened?.placement;
    this.lines.get(kind)!.setLatLngs(lines.map((line) => line.map((vertex) => placement!.toMap(vertex))));
  }

  showProbe(place?: L.LatLng): void {
    this.probe = place;
    const [marker, { drawing }] = [find(this.root, '.probe'), this.layer.overlay];
    if (!place || !drawing || !this.opened) return showReading(marker);
    const { x: across, y: down } = this.map.latLngToContainerPoint(place).unscaleBy(this.map.getSize());
    const [value, [x, y]] = [this.layer.valueAt(place), this.opened.placement.fromMap(place)];
    showReading(marker, {
      across,
      down,
      value: Number.isNaN(value) ? 'No estimate here' : words.number(value),
      label: Number.isNaN(value) ? '' : drawing.label,
      place: words.place(x, y, this.opened.dataset),
    });
  }

  private rasterFunction(selection: Selection): RasterFunction {
    const { placement } = this.opened!;
    return async (grid, { signal }) => {
      const { values } = await askWorker('view', { ...selection, grid: placement.gridOf(grid) }, { signal });
      return { ...grid, values };
    };
  }

  private showDots(time?: TimeSpan): void {
    const { extent } = this;
    if (!extent) return;
    this.dotsWork.run(async (signal) => {
      const dots = await askWorker('dots', { extent, time }, { signal });
      // A stroke of no length is a dot, and one path is far lighter than thousands of markers.
      this.setLines(
        'dots',
        dots.map((dot) => [dot, dot]),
      );
    }, dotsGrace);
  }

  /** The map counts as busy until it is sharp. */
  private async markBusy(): Promise<void> {
    const wait = ++this.lastWait;
    this.root.ariaBusy = 'true';
    // The layer hears of a move after this map does.
    await undefined;
    // A failure comes as an event too.
    await this.layer.overlay.settled().catch(() => {});
    if (wait === this.lastWait) this.root.ariaBusy = 'false';
  }
}

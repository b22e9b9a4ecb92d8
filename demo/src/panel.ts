import type { Raster } from 'lambdahat';
import type { Drawing } from 'lambdahat/layers';
import { type ColourScale, legendSvg } from 'lambdahat/render';
import type { LatLng } from 'leaflet';
import { askWorker } from './ask-worker.js';
import { BandwidthControl } from './bandwidth-control.js';
import { download, find, listWarnings, named } from './dom.js';
import { Latest } from './latest.js';
import { MapView } from './map-view.js';
import { showMixture } from './mixture-chart.js';
import {
  type Dataset,
  type Estimate,
  type ExportRequest,
  massShares,
  type Selection,
  type Settings,
  type Significance,
  type Surface,
} from './protocol.js';
import { SettingsForm } from './settings-form.js';
import { TimeControl } from './time-control.js';
import * as words from './words.js';

/** What a panel needs of the page around it. */
export interface Page {
  settings(): Pick<Settings, 'backend' | 'cells'>;
  shows(): ExportRequest['shows'];
  /** A surface has changed, and with it the colour scale that the panels share. */
  repaint(): void;
  viewChanged(): void;
  wholeScale(panel: Panel): ColourScale;
  /** Brings the other maps to this one's view. */
  follow(leader: Panel): void;
  showProbe(place?: LatLng): void;
}

const sliderGrace = 400;
/** Cells along each side of the raster to which a view's colours are fitted. */
const sampleCells = 384;

/** One estimate: its map, its settings and its downloads. */
export class Panel {
  readonly root = document.importNode(
    find<HTMLTemplateElement>(document, '#panel').content.firstElementChild as HTMLElement,
    true,
  );
  readonly map: MapView;
  readonly settings = new SettingsForm(find(this.root, '.settings'), () => this.restart());
  estimate?: Estimate;
  private readonly bandwidth = new BandwidthControl(find(this.root, '.bandwidth'), () =>
    this.update(sliderGrace),
  );
  private readonly time = new TimeControl(find(this.root, '.time'), () => this.moveInTime());
  private readonly typePicker = named(this.root, 'shown-type');
  private readonly work = new Latest((message) => this.fail(message));
  private dataset?: Dataset;
  private significance?: Significance;
  /** The colours in use, and the share of the times that they were fitted to. */
  private painted?: { scale: ColourScale; share: number };

  constructor(
    private readonly page: Page,
    private readonly index: number,
    parent: HTMLElement,
  ) {
    // Leaflet reads the map's style, so it must be in the page.
    parent.append(this.root);
    this.map = new MapView(find(this.root, '.frame'), {
      onMove: () => page.follow(this),
      onView: () => this.estimate && page.viewChanged(),
      onProbe: (place) => page.showProbe(place),
      onDraw: (drawing) => this.showLegend(drawing),
      onError: (message) => this.showError(message),
    });
    this.typePicker.onchange = (): void => page.repaint();
    for (const button of this.root.querySelectorAll<HTMLButtonElement>('.export button')) {
      button.onclick = (): void => void this.save(button);
    }
  }

  private get selection(): Selection {
    const { span: time, moment } = this.time;
    return { id: this.estimate!.id, type: this.typePicker.value, time, moment };
  }

  get surface(): Surface {
    return this.estimate!.surfaces[this.typePicker.selectedIndex];
  }

  private get label(): string {
    return words.quantity(this.estimate!, this.typePicker.value, this.dataset!, this.time.rate);
  }

  /** A tessellation's contours would ring every point. */
  private get hasContours(): boolean {
    return this.page.shows().lines && this.estimate!.isModel && this.estimate!.quantity === 'intensity';
  }

  /** Starts afresh on a dataset, or waits for one. */
  open(dataset?: Dataset): void {
    this.work.cancel();
    this.dataset = dataset;
    if (dataset) this.settings.offerFor(dataset);
    this.clear();
    this.time.open(dataset?.times);
    this.map.open(dataset);
    this.restart();
  }

  /** Estimates again, with the bandwidth chosen anew. */
  restart(): void {
    this.bandwidth.reset();
    this.update();
  }

  /** The values to fit colours to, over the whole window. */
  whole(): Raster {
    return this.ofAveragePeriod(this.surface.raster);
  }

  /** The same for the view, unless it has none. */
  async inView(signal: AbortSignal): Promise<Raster> {
    const [{ extent }, whole] = [this.map, this.whole()];
    const hasFixedScale = ['probability', 'risk'].includes(this.estimate!.quantity);
    if (!extent || `${extent}` === `${this.dataset!.extent}` || hasFixedScale) return whole;
    const grid = { extent, width: sampleCells, height: sampleCells };
    // If this fails, so does the layer's own request, which reports it.
    const raster = await askWorker(
      'view',
      { ...this.selection, time: undefined, moment: undefined, grid },
      { signal },
    ).catch(() => {});
    return raster && raster.values.some(Number.isFinite) ? this.ofAveragePeriod(raster) : whole;
  }

  paint(scale: ColourScale): void {
    const { scheme, transform, domain } = scale;
    const contours = this.hasContours && { mass: massShares };
    // The other estimates cost more for each cell.
    const cellSize = this.estimate!.isModel ? 1 : 1.5;
    this.painted = { scale, share: this.time.share };
    this.map.paint(this.selection, { scheme, transform, domain, contours, cellSize, label: this.label });
    this.root.classList.toggle('contoured', this.hasContours);
    this.showSignificance();
  }

  showError(message: string): void {
    find(this.root, '.error').textContent = message;
  }

  /** Colours that suit an average period can stay as the slider moves, so that periods can be compared. */
  private ofAveragePeriod(raster: Raster): Raster {
    const { share } = this.time;
    const factor = this.estimate!.quantity === 'error' ? Math.sqrt(share) : share;
    return share === 1 ? raster : { ...raster, values: raster.values.map((value) => factor * value) };
  }

  private moveInTime(): void {
    if (this.painted?.share === this.time.share) this.paint(this.painted.scale);
    else this.page.repaint();
  }

  private update(grace = 0): void {
    const { dataset } = this;
    if (!dataset) return;
    const settings = { ...this.settings.read(), ...this.page.settings(), given: this.bandwidth.fit };
    const progress = find<HTMLProgressElement>(this.root, 'progress');
    this.work.run(async (signal) => {
      const control = { signal, onProgress: (fraction: number): void => void (progress.value = fraction) };
      [this.root.ariaBusy, progress.value] = ['true', 0];
      const estimate = await askWorker('estimate', { ...settings, panel: this.index }, control);
      this.show(estimate, dataset);
      if (!settings.given) this.bandwidth.open(estimate.fit, settings, dataset);
      if (estimate.quantity === 'probability' && estimate.surfaces.length > 1) {
        this.significance = await askWorker('significance', { ...settings, given: estimate.fit }, control);
        this.showSignificance();
      }
      this.root.ariaBusy = 'false';
    }, grace);
  }

  private show(estimate: Estimate, dataset: Dataset): void {
    [this.estimate, this.significance, this.painted] = [estimate, undefined, undefined];
    this.root.dataset.shows = estimate.quantity;
    find(this.root, 'h2').textContent = this.settings.estimatorName;
    const picked = this.typePicker.value;
    this.typePicker.replaceChildren(
      ...estimate.surfaces.map(({ name }) => new Option(name, name, false, name === picked)),
    );
    this.time.enable(estimate.isModel);
    find(this.root, '.summary').textContent = words.bandwidths(estimate, dataset);
    find(this.root, '.timing').textContent = words.timing(estimate);
    showMixture(find(this.root, '.mixture'), estimate, dataset);
    this.showError('');
    find<HTMLFieldSetElement>(this.root, '.export').disabled = false;
    const known = new Set(dataset.warnings.map(({ message }) => message));
    const fresh = estimate.warnings.filter(({ message }) => !known.has(message));
    listWarnings(find(this.root, '.warnings'), fresh, dataset);
    this.page.repaint();
  }

  private showLegend({ scale, label }: Drawing): void {
    this.showError('');
    find(this.root, '.legend').innerHTML = legendSvg(scale, { label: words.legend(label, scale) });
  }

  private showSignificance(): void {
    const test = this.significance;
    const lines = this.surface.lines ?? test?.lines[this.typePicker.selectedIndex];
    for (const kind of ['commoner', 'rarer'] as const) this.map.setLines(kind, lines?.[kind]);
    find(this.root, '.test').textContent = test ? words.segregation(test) : '';
  }

  private clear(): void {
    this.estimate = this.significance = this.painted = undefined;
    delete this.root.dataset.shows;
    find(this.root, 'h2').textContent = this.settings.estimatorName;
    this.root.ariaBusy = 'false';
    this.root.classList.remove('contoured');
    this.map.clear();
    for (const part of ['.summary', '.test', '.timing', '.error', '.warnings', '.legend'])
      find(this.root, part).replaceChildren();
    find(this.root, '.mixture').hidden = true;
    find<HTMLFieldSetElement>(this.root, '.export').disabled = true;
  }

  private fail(message: string): void {
    // The map is taken away, lest it pass for the answer to the new settings.
    this.clear();
    this.showError(message);
    this.page.repaint();
  }

  private async save(button: HTMLButtonElement): Promise<void> {
    const { estimate, dataset, time } = this;
    if (!estimate || !dataset || button.ariaBusy === 'true') return;
    const format = button.value as ExportRequest['format'];
    const title = find(this.root, 'h2').textContent + (time.span ? `, ${time.text}` : '');
    const subtitle = `${words.size(dataset)}${time.span ? ' in all' : ''}. ${words.bandwidths(estimate, dataset)}.`;
    button.ariaBusy = 'true';
    try {
      const file = await askWorker('export', {
        ...this.selection,
        format,
        scale: this.page.wholeScale(this),
        text: { title, subtitle, label: this.label },
        shows: {
          dots: this.page.shows().dots,
          lines: this.hasContours || (estimate.quantity === 'risk' && this.page.shows().lines),
        },
      });
      download(file, `${estimate.quantity}.${format}`);
    } catch (error) {
      this.showError((error as Error).message);
    }
    button.ariaBusy = 'false';
  }
}

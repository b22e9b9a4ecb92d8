import { type ColourScale, legendSvg } from 'lambdahat/render';
import { askWorker } from './ask-worker.js';
import { BandwidthControl } from './bandwidth-control.js';
import { download, find, listWarnings, named } from './dom.js';
import { Latest } from './latest.js';
import { MapView, type Probe } from './map-view.js';
import type { Dataset, Estimate, ExportRequest, Settings, Significance, Surface } from './protocol.js';
import { SettingsForm } from './settings-form.js';
import * as words from './words.js';

/** What a panel needs of the page around it. */
export interface Page {
  settings(): Pick<Settings, 'backend' | 'cells'>;
  shows(): ExportRequest['shows'];
  /** A surface has changed, and with it the colour scale that the panels share. */
  repaint(): void;
  showProbe(probe?: Probe): void;
}

const sliderGrace = 400;

/** One estimate: its map, its settings and its downloads. */
export class Panel {
  readonly root = find<HTMLTemplateElement>(document, '#panel').content.firstElementChild!.cloneNode(
    true,
  ) as HTMLElement;
  readonly map = new MapView(find(this.root, '.map'), (probe) => this.page.showProbe(probe));
  readonly settings = new SettingsForm(find(this.root, '.settings'), () => this.restart());
  estimate?: Estimate;
  private readonly bandwidth = new BandwidthControl(find(this.root, '.bandwidth'), () =>
    this.update(sliderGrace),
  );
  private readonly typePicker = named(this.root, 'shown-type');
  private readonly work = new Latest((message) => this.fail(message));
  private dataset?: Dataset;
  private significance?: Significance;
  private painted?: Omit<ExportRequest, 'format' | 'shows'>;

  constructor(private readonly page: Page) {
    this.typePicker.onchange = (): void => page.repaint();
    for (const button of this.root.querySelectorAll<HTMLButtonElement>('.export button')) {
      button.onclick = (): void => void this.save(button);
    }
  }

  get surface(): Surface | undefined {
    return this.estimate?.surfaces[this.typePicker.selectedIndex];
  }

  /** Starts afresh on a dataset, or waits for one. */
  open(dataset?: Dataset): void {
    this.work.cancel();
    this.dataset = dataset;
    if (dataset) this.settings.offerFor(dataset);
    this.clear();
    this.map.reset(dataset);
    this.restart();
  }

  /** Estimates again, with the bandwidth chosen anew. */
  restart(): void {
    this.bandwidth.reset();
    this.update();
  }

  paint(scale: ColourScale): void {
    const { estimate, surface, dataset } = this;
    if (!estimate || !surface || !dataset) return;
    const label = words.quantity(estimate, surface.name, dataset);
    this.map.paint(surface.raster, scale, label, dataset);
    this.map.setPath('lines', surface.lines);
    find(this.root, '.legend').innerHTML = legendSvg(scale, { label });
    const subtitle = `${words.size(dataset)}. ${words.bandwidths(estimate, dataset)}.`;
    const text = { title: find(this.root, 'h2').textContent, subtitle, label };
    this.painted = { quantity: estimate.quantity, raster: surface.raster, scale, text };
    this.showSignificance();
  }

  private update(grace = 0): void {
    const { dataset } = this;
    if (!dataset) return;
    const settings = { ...this.settings.read(), ...this.page.settings(), given: this.bandwidth.fit };
    const progress = find<HTMLProgressElement>(this.root, 'progress');
    this.work.run(async (signal) => {
      const control = { signal, onProgress: (fraction: number): void => void (progress.value = fraction) };
      [this.root.ariaBusy, progress.value] = ['true', 0];
      const estimate = await askWorker('estimate', settings, control);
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
    [this.estimate, this.significance] = [estimate, undefined];
    this.root.dataset.shows = estimate.quantity;
    find(this.root, 'h2').textContent = this.settings.estimatorName;
    const picked = this.typePicker.value;
    this.typePicker.replaceChildren(
      ...estimate.surfaces.map(({ name }) => new Option(name, name, false, name === picked)),
    );
    find(this.root, '.summary').textContent = words.bandwidths(estimate, dataset);
    find(this.root, '.timing').textContent = words.timing(estimate);
    find(this.root, '.error').textContent = '';
    find<HTMLFieldSetElement>(this.root, '.export').disabled = false;
    const known = new Set(dataset.warnings.map(({ message }) => message));
    listWarnings(
      find(this.root, '.warnings'),
      estimate.warnings.filter(({ message }) => !known.has(message)),
    );
    this.page.repaint();
  }

  private showSignificance(): void {
    const test = this.significance;
    for (const layer of ['commoner', 'rarer'] as const)
      this.map.setPath(layer, test?.lines[this.typePicker.selectedIndex][layer]);
    find(this.root, '.test').textContent = test
      ? `Segregation: p = ${words.number(test.pValue)}, from ${test.simulations} relabellings at this bandwidth`
      : '';
  }

  private clear(): void {
    this.estimate = this.significance = this.painted = undefined;
    delete this.root.dataset.shows;
    find(this.root, 'h2').textContent = this.settings.estimatorName;
    this.root.ariaBusy = 'false';
    this.map.clear();
    for (const part of ['.summary', '.timing', '.error', '.warnings', '.legend'])
      find(this.root, part).replaceChildren();
    find<HTMLFieldSetElement>(this.root, '.export').disabled = true;
  }

  private fail(message: string): void {
    // The map is taken away, lest it pass for the answer to the new settings.
    this.clear();
    find(this.root, '.error').textContent = message;
    this.page.repaint();
  }

  private async save(button: HTMLButtonElement): Promise<void> {
    if (!this.painted || button.ariaBusy === 'true') return;
    const format = button.value as ExportRequest['format'];
    const { dots, lines } = this.page.shows();
    const request = { ...this.painted, format, shows: { dots, lines: lines && !!this.surface?.lines } };
    button.ariaBusy = 'true';
    try {
      download(await askWorker('export', request), `${request.quantity}.${format}`);
    } catch (error) {
      find(this.root, '.error').textContent = (error as Error).message;
    }
    button.ariaBusy = 'false';
  }
}

import type { Raster } from 'lambdahat';
import { type ColourScale, colourScale, type SchemeName, schemes } from 'lambdahat/render';
import { named } from './dom.js';
import { Latest } from './latest.js';
import type { Panel } from './panel.js';

/** Milliseconds that a view must rest before the colours are fitted to it. */
const restDelay = 150;

/** Gives one colour scale to all the panels that show the same quantity. */
export class Colours {
  private readonly work = new Latest((message) => {
    this.root.ariaBusy = 'false';
    this.shown.forEach((panel) => panel.showError(message));
  });

  /** `root` is marked busy while the scales are being fitted. */
  constructor(
    private readonly form: HTMLFormElement,
    private readonly root: HTMLElement,
    private readonly panels: readonly Panel[],
  ) {
    named(form, 'scheme').append(...schemes.map((name) => new Option(name)));
    for (const name of ['scheme', 'transform', 'follow', 'lines'])
      named(form, name).onchange = (): void => this.repaint();
  }

  private get shown(): Panel[] {
    return this.panels.filter(({ estimate }) => estimate);
  }

  private get followsView(): boolean {
    return named<HTMLInputElement>(this.form, 'follow').checked;
  }

  repaint(delay = 0): void {
    this.root.ariaBusy = 'true';
    this.work.run(async (signal) => {
      if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
      const { shown } = this;
      const rasters = await Promise.all(
        shown.map((panel) => (this.followsView ? panel.inView(signal) : panel.whole())),
      );
      signal.throwIfAborted();
      for (const panel of shown) if (panel.estimate) panel.paint(this.scaleFor(panel, shown, rasters));
      this.root.ariaBusy = 'false';
    });
  }

  viewChanged(): void {
    if (this.followsView) this.repaint(restDelay);
  }

  /** The scale for a picture of the whole window. */
  wholeScale(panel: Panel): ColourScale {
    const { shown } = this;
    return this.scaleFor(
      panel,
      shown,
      shown.map((each) => each.whole()),
    );
  }

  private scaleFor(
    { estimate, surface }: Panel,
    panels: readonly Panel[],
    rasters: readonly Raster[],
  ): ColourScale {
    const { quantity } = estimate!;
    const alike = rasters.filter((_, i) => panels[i].estimate?.quantity === quantity);
    const scheme = named(this.form, 'scheme').value as SchemeName;
    const transform = named(this.form, 'transform').value as ColourScale['transform'] | 'auto';
    if (surface.scale) return colourScale(surface.raster, surface.scale);
    if (quantity === 'intensity' || quantity === 'error') return colourScale(alike, { scheme, transform });
    return colourScale(alike, { scheme, domain: quantity === 'probability' ? [0, 1] : undefined });
  }
}

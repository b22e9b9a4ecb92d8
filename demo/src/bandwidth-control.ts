import { askWorker } from './ask-worker.js';
import { criterionCaption, criterionChart } from './criterion-chart.js';
import { find, named } from './dom.js';
import { Latest } from './latest.js';
import type { Curve, Dataset, Fit, Settings } from './protocol.js';
import * as words from './words.js';

/** The slider counts doublings of the selector's bandwidth, from the first of these to the last. */
const stops = Array.from({ length: 19 }, (_, i) => -4 + i / 3);

/** The selector's curve, over a slider on the same logarithmic axis. */
export class BandwidthControl {
  private readonly slider: HTMLInputElement;
  private readonly work = new Latest((message) => this.finish(message));
  private shown?: { chosen: Fit; dataset: Dataset; bandwidths: number[]; curve?: Curve };

  constructor(
    private readonly root: HTMLFieldSetElement,
    onChange: () => void,
  ) {
    this.slider = named<HTMLInputElement>(root, 'bandwidth');
    Object.assign(this.slider, { min: stops[0], max: stops.at(-1), step: 0.05 });
    const move = (): void => {
      this.draw();
      onChange();
    };
    this.slider.oninput = move;
    named<HTMLButtonElement>(root, 'automatic').onclick = (): void => {
      this.slider.valueAsNumber = 0;
      this.slider.focus();
      move();
    };
  }

  /** Where the slider stands. Absent until the selector has chosen. */
  get fit(): Fit | undefined {
    const [chosen, doublings] = [this.shown?.chosen, this.slider.valueAsNumber];
    if (!chosen || doublings === 0) return chosen;
    return { bandwidth: chosen.bandwidth * 2 ** doublings, pilotBandwidth: chosen.pilotBandwidth };
  }

  /** The curve no longer applies. It stays in sight, disabled, until the next choice comes. */
  reset(): void {
    this.work.cancel();
    this.shown = undefined;
    this.root.disabled = true;
    this.root.ariaBusy = 'false';
  }

  /** Starts from the selector's choice. The curve costs more than the map, so it follows on its own. */
  open(chosen: Fit | undefined, settings: Settings, dataset: Dataset): void {
    this.root.hidden = !chosen;
    if (!chosen) return;
    const bandwidths = stops.map((doublings) => chosen.bandwidth * 2 ** doublings);
    this.shown = { chosen, dataset, bandwidths };
    this.slider.valueAsNumber = 0;
    this.root.disabled = false;
    this.root.ariaBusy = 'true';
    find(this.root, 'figcaption').textContent = 'Computing the criterion curve…';
    this.draw();
    this.work.run(async (signal) => {
      const curve = await askWorker('curve', { ...settings, given: chosen, bandwidths }, { signal });
      this.shown = { chosen, dataset, bandwidths, curve };
      this.draw();
      this.finish(criterionCaption(curve.method));
    });
  }

  private finish(caption: string): void {
    find(this.root, 'figcaption').textContent = caption;
    this.root.ariaBusy = 'false';
  }

  private draw(): void {
    const { chosen, dataset, bandwidths, curve } = this.shown!;
    const current = this.fit!.bandwidth;
    const span = [bandwidths[0], bandwidths.at(-1)!];
    this.slider.ariaValueText = find(this.root, 'output').textContent = words.length(current, dataset);
    named<HTMLButtonElement>(this.root, 'automatic').disabled = current === chosen.bandwidth;
    const chart = criterionChart({
      curve,
      span,
      chosen: chosen.bandwidth,
      current,
      area: dataset.windowSize,
    });
    find(this.root, '.chart').replaceChildren(chart);
  }
}

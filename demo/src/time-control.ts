import { find, named } from './dom.js';
import { day, type Periods, periodsOf } from './periods.js';
import type { Selection, Times, TimeSpan } from './protocol.js';
import * as words from './words.js';

/** The slider starts with the longest periods of which there are at least so many. */
const fewestAtFirst = 5;

/** A slider whose first stop is all times, and whose others are the periods in turn. */
export class TimeControl {
  /** Absent for all times. */
  span?: TimeSpan;
  private readonly slider: HTMLInputElement;
  private readonly length: HTMLSelectElement;
  private readonly smooth: HTMLInputElement;
  private times?: Times;
  private choices: Periods[] = [];

  constructor(
    private readonly root: HTMLFieldSetElement,
    onChange: () => void,
  ) {
    [this.slider, this.length] = [named<HTMLInputElement>(root, 'moment'), named(root, 'period')];
    const move = (): void => {
      this.draw();
      onChange();
    };
    this.smooth = named<HTMLInputElement>(root, 'smooth');
    this.slider.oninput = this.smooth.onchange = move;
    this.length.onchange = (): void => {
      const start = this.span?.[0];
      this.slider.max = String(this.spans.length);
      this.slider.valueAsNumber = start === undefined ? 0 : 1 + this.spans.findIndex(([, to]) => to > start);
      move();
    };
  }

  /** The share of all the periods that is shown. */
  get share(): number {
    return this.span ? 1 / this.spans.length : 1;
  }

  get moment(): Selection['moment'] {
    if (!this.span || !this.smooth.checked) return undefined;
    const { first, last, kind } = this.times!;
    // A whole day or number stands for all the time until the next.
    const step = { days: day, integers: 1, instants: 0, numbers: 0 }[kind];
    const range = [first - step / 2, last + step / 2] as const;
    return { at: Math.max(range[0], Math.min(range[1], (this.span[0] + this.span[1] - step) / 2)), range };
  }

  /** Ends the words for a smoothed intensity, as in " per day". */
  get rate(): string {
    return this.moment ? this.length.value.replace('By', ' per') : '';
  }

  get text(): string {
    return this.span ? (this.moment ? 'About ' : '') + words.period(this.span, this.times!) : 'All times';
  }

  private get spans(): readonly TimeSpan[] {
    return this.choices[this.length.selectedIndex]?.spans ?? [];
  }

  open(times?: Times): void {
    this.times = times;
    this.choices = times ? periodsOf(times) : [];
    this.root.hidden = this.choices.length === 0;
    const usual = this.choices.find(({ spans }) => spans.length >= fewestAtFirst) ?? this.choices.at(-1);
    this.length.replaceChildren(
      ...this.choices.map((each) => new Option(each.name, each.name, false, each === usual)),
    );
    this.slider.valueAsNumber = 0;
    this.draw();
  }

  enable(isEnabled: boolean): void {
    this.root.disabled = !isEnabled;
    this.root.title = isEnabled ? '' : 'The multiscale, adaptive and fixed intensities can be shown by time.';
    if (!isEnabled) this.slider.valueAsNumber = 0;
    this.draw();
  }

  private draw(): void {
    this.slider.max = String(this.spans.length);
    this.span = this.spans[this.slider.valueAsNumber - 1];
    this.slider.ariaValueText = find(this.root, '.when').textContent = this.text;
  }
}

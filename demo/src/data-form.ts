import type { Field } from 'lambdahat/io';
import { askWorker } from './ask-worker.js';
import { find, listWarnings, named } from './dom.js';
import { Latest } from './latest.js';
import type { Column, Dataset, FileSource, Source } from './protocol.js';
import * as words from './words.js';

const columns: readonly Column[] = ['x', 'y', 'weight', 'amount', 'value', 'type', 'time'];
const mostTypes = 16;
const kinds = ['points', 'window'] as const;
/** The names of files that can hold several tables. */
const container = /\.(zip|gpkg|xlsx|km[lz]|gpx)$/i;
const rasterName = /\.(tiff?|asc)$/i;

const example = {
  points: new URL('../../data/earthquakes.csv', import.meta.url),
  window: new URL('../../data/california.geojson', import.meta.url),
};

async function fetchFile(url: URL, name: string, signal: AbortSignal): Promise<File> {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`${name} could not be fetched: the server answered ${response.status}.`);
  return new File([await response.blob()], name);
}

function suits(column: Column, { numeric, distinct }: Field): boolean {
  return column === 'time' || (column === 'type' ? distinct <= mostTypes : numeric);
}

/** Where the points and the window come from, and which columns are read. */
export class DataForm {
  private files: { points?: File; window?: File; raster?: File } = {};
  /** The user's window outlives a change of points. The example's does not. */
  private ownWindow?: File;
  /** The file whose columns the pickers hold. */
  private offered?: File;
  private fields: readonly Field[] = [];
  /** The window whose objects the picker holds. */
  private offeredWindow?: File;
  private readonly sample: HTMLSelectElement;
  private readonly work = new Latest((message) => this.report('', message));

  /** `onDataset` is called with nothing while data is on its way. */
  constructor(
    private readonly form: HTMLFormElement,
    private readonly onDataset: (dataset?: Dataset) => void,
  ) {
    this.sample = named(form, 'sample');
    this.sample.onchange = (): void => this.openSample();
    find(form, '.columns').onchange = named(form, 'object').onchange = ({ target }): void => {
      // A point has a weight or an amount, never both.
      const [weight, amount] = [named(form, 'weight'), named(form, 'amount')];
      if (weight.value && amount.value) (target === weight ? amount : weight).value = '';
      this.start((signal) => this.loadFiles(signal));
    };
    named<HTMLButtonElement>(form, 'no-window').onclick = (): void => {
      this.files.window = this.ownWindow = undefined;
      this.openFiles({});
    };
    form.onsubmit = (event): void => event.preventDefault();
    for (const kind of kinds) {
      this.tableInput(kind).onchange = (): void => {
        if (kind === 'points') this.offered = undefined;
        this.start((signal) => this.loadFiles(signal));
      };
    }
    for (const kind of [...kinds, 'raster']) {
      const input = named<HTMLInputElement>(form, kind);
      input.onchange = (): void => {
        if (input.files![0]) this.openFiles({ [kind]: input.files![0] });
        // Or choosing the same file again, once mended, would be no change.
        input.value = '';
      };
    }
  }

  openSample(): void {
    [this.files, this.ownWindow] = [{}, undefined];
    this.start(async (signal) => {
      if (this.sample.value === 'million') return this.load('million', signal);
      const [points, window] = await Promise.all([
        fetchFile(example.points, 'earthquakes.csv', signal),
        fetchFile(example.window, 'california.geojson', signal),
      ]);
      this.files = { points, window };
      await this.loadFiles(signal, { value: 'magnitude', type: 'network', time: 'day' });
    });
  }

  /** Tells what each file holds by its name and contents, unless it was dropped on the place for one kind. */
  async drop(dropped: readonly File[], target: Element): Promise<void> {
    const slot = dropped.length === 1 ? target.closest('.file')?.querySelector('input')?.name : undefined;
    async function kindOf(file: File): Promise<string> {
      if (rasterName.test(file.name)) return 'raster';
      return (await askWorker('isWindow', file).catch(() => false)) ? 'window' : 'points';
    }
    const files = new Map(
      await Promise.all(dropped.map(async (file) => [slot ?? (await kindOf(file)), file] as const)),
    );
    if (files.size === dropped.length) return this.openFiles(Object.fromEntries(files));
    find(this.form, '.error').textContent =
      'Drop one file of points, one window and one raster at most, with a Shapefile’s parts in one zip. A window in a table goes on the “Window” button.';
  }

  private openFiles(files: typeof this.files): void {
    const { points, window, raster } = files;
    for (const kind of kinds) if (files[kind]) this.tableInput(kind).value = '';
    this.ownWindow = window ?? this.ownWindow;
    // A raster alone joins the points and the window that are there, the example's too.
    const kept = raster && !points ? this.files.window : undefined;
    this.files = {
      points: points ?? this.files.points,
      window: this.ownWindow ?? kept,
      raster: raster ?? (points ? undefined : this.files.raster),
    };
    this.sample.value = 'own';
    this.start((signal) => this.loadFiles(signal));
  }

  private tableInput(kind: (typeof kinds)[number]): HTMLInputElement {
    return named(this.form, `${kind}-table`);
  }

  private tableOf(kind: (typeof kinds)[number]): string | undefined {
    return (container.test(this.files[kind]?.name ?? '') && this.tableInput(kind).value) || undefined;
  }

  private start(task: (signal: AbortSignal) => Promise<void>): void {
    this.onDataset();
    this.report('Loading…');
    this.showFiles();
    this.work.run(task);
  }

  /** With new points the pickers start over, from `presets`. */
  private async loadFiles(signal: AbortSignal, presets: FileSource['columns'] = {}): Promise<void> {
    const { points, window, raster } = this.files;
    const tables = { points: this.tableOf('points'), window: this.tableOf('window') };
    if (window !== this.offeredWindow) {
      const objects = window ? await askWorker('objects', window, { signal }) : [];
      named(this.form, 'object').replaceChildren(...objects.map((name) => new Option(name, name)));
      this.offeredWindow = window;
    }
    this.showFiles();
    if (!points) return this.report('Now add the points.');
    if (points !== this.offered) {
      this.offer([], {});
      this.offer(await askWorker('fields', { file: points, table: tables.points }, { signal }), presets);
      this.offered = points;
    }
    const picked = columns
      .map((column) => [column, named(this.form, column).value])
      .filter(([, name]) => name);
    const coordinates = (named(this.form, 'coordinates').value || undefined) as FileSource['coordinates'];
    const object = named(this.form, 'object').value || undefined;
    const hasDates = this.fields.some(
      ({ name, numeric }) => !numeric && name === named(this.form, 'time').value,
    );
    const dates = ((hasDates && named(this.form, 'dates').value) || undefined) as FileSource['dates'];
    find(this.form, '.dates').hidden = !hasDates || this.sample.value !== 'own';
    await this.load(
      {
        points,
        window,
        raster,
        object,
        tables,
        columns: Object.fromEntries(picked),
        coordinates,
        hasDates,
        dates,
      },
      signal,
    );
  }

  private async load(source: Source, signal: AbortSignal): Promise<void> {
    const dataset = await askWorker('load', source, { signal });
    for (const axis of ['x', 'y'] as const) {
      const { options, value } = named(this.form, axis);
      if (!value && dataset.columns[axis]) options[0].text = `Auto: ${dataset.columns[axis]}`;
    }
    this.report(words.size(dataset));
    listWarnings(find(this.form, '.warnings'), dataset.warnings, dataset);
    this.onDataset(dataset);
  }

  private offer(fields: readonly Field[], presets: FileSource['columns']): void {
    this.fields = fields;
    named(this.form, 'coordinates').value = named(this.form, 'dates').value = '';
    for (const column of columns) {
      const suited = fields.filter((field) => suits(column, field));
      named(this.form, column).replaceChildren(
        new Option(column === 'x' || column === 'y' ? 'Auto' : 'None', ''),
        ...suited.map(({ name }) => new Option(name, name, false, name === presets[column])),
      );
    }
  }

  private showFiles(): void {
    const { points, window, raster } = this.files;
    this.form.dataset.sample = this.sample.value;
    find(this.form, '.raster-name').textContent = raster?.name ?? 'Optional: elevation, land cover';
    find(this.form, '.points-name').textContent = points?.name ?? 'Choose a file of points';
    find(this.form, '.window-name').textContent = window?.name ?? 'Choose an outline';
    find(this.form, '.objects').hidden =
      window !== this.offeredWindow || named(this.form, 'object').length < 2;
    for (const kind of kinds)
      this.tableInput(kind).parentElement!.hidden = !container.test(this.files[kind]?.name ?? '');
    find(this.form, '.columns').hidden = !points;
    named<HTMLButtonElement>(this.form, 'no-window').hidden = !this.ownWindow;
  }

  private report(status: string, error = ''): void {
    find(this.form, '.status').textContent = status;
    find(this.form, '.error').textContent = error;
    find(this.form, '.warnings').replaceChildren();
  }
}

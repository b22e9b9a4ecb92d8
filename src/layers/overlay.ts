import { intensityLabel } from '../render/legend.js';
import type { Warning } from '../support/errors.js';
import { checkNames } from '../support/options.js';
import { Connection } from './connection.js';
import { type Drawing, type FitSummary, OverlayEmitter } from './events.js';
import { Legend } from './legend.js';
import {
  checkOverlayOptions,
  type Corner,
  isSameOption,
  optionGroups,
  overlayOptionNames,
  type OverlayOptions,
  pickOptions,
  usualOpacity,
} from './options.js';
import { type MapView, worldExtent } from './patches.js';
import { type Piece, piecesOf, type Sheet, valueIn } from './pieces.js';
import { Redrawing, type Shown } from './redrawing.js';
import { sendData } from './send-data.js';
import type { PatternSummary } from './worker/load-pattern.js';

/** What an overlay needs of a map library. */
export interface OverlayHost {
  /** Undefined while the map has no view. */
  view(): MapView | undefined;
  /** Replaces what is drawn. A piece that stays is the same object as before. */
  draw(pieces: readonly Piece[], opacity: number): void;
  /** Puts the legend in a corner of the map, and returns what takes it away. */
  placeLegend(element: HTMLElement, corner: Corner): () => void;
}

/** An intensity that follows a map's view, estimated in a worker. The layers for each map library are built on it. */
export class IntensityOverlay<Row = unknown> extends OverlayEmitter {
  /** Each is set before its event: 'load', 'fit' and 'draw'. */
  pattern?: PatternSummary;
  fit?: FitSummary;
  drawing?: Drawing;

  private settings: OverlayOptions;
  private host?: OverlayHost;
  private connection?: Connection;
  private legend?: Legend;
  private removeLegend?: () => void;
  private pointer?: readonly [number, number];
  private sheets: readonly Sheet[] = [];
  private pieces: readonly Piece[] = [];
  private readonly redrawing = new Redrawing(
    (shown) => this.show(shown),
    (error) => this.fail(error),
  );
  private version = 0;
  private paintVersion = 0;
  /** Reading the data and then fitting, while either is under way. */
  private preparing?: Promise<void>;
  private fitting?: AbortController;
  private failure?: { error: Error; isLasting: boolean };
  private readonly warned = new Set<string>();

  constructor(options: OverlayOptions<Row> = {}) {
    super();
    this.settings = { ...options } as OverlayOptions;
    checkOverlayOptions(this.settings);
  }

  get options(): OverlayOptions<Row> {
    return { ...this.settings } as OverlayOptions<Row>;
  }

  /** Changes some options, and redoes only what depends on them. `undefined` restores a default. */
  setOptions(changes: OverlayOptions<Row>): this {
    checkNames(changes, overlayOptionNames, 'The layer');
    const [before, after] = [this.settings, { ...this.settings, ...changes } as OverlayOptions];
    checkOverlayOptions(after);
    this.settings = after;
    if (!this.host) return this;
    const changed = (...names: readonly (keyof OverlayOptions)[]): boolean =>
      names.some((name) => !isSameOption(before[name], after[name]));

    if (changed(...optionGroups.data) || before.data !== after.data) this.restart();
    else if (changed(...optionGroups.fit) && this.pattern) this.track(this.refit());
    if (changed('raster')) this.sendRaster();
    if (changed(...optionGroups.values)) this.version++;
    if (changed(...optionGroups.paint)) this.paintVersion++;
    if (changed('legend')) this.placeLegend();
    if (changed('label', 'opacity') && this.redrawing.shown) this.show(this.redrawing.shown);
    this.redraw();
    return this;
  }

  /** The value that the map shows at a place: the mean over the cell there. NaN off the window or out of view. */
  valueAt(longitude: number, latitude: number): number {
    return valueIn(this.sheets, longitude, latitude);
  }

  /** Waits until the map shows the sharp picture of the latest view and options. It rejects if that failed. */
  async settled(): Promise<void> {
    while (this.preparing ?? this.redrawing.running) await (this.preparing ?? this.redrawing.running);
    if (this.failure) throw this.failure.error;
  }

  /** For hosts: starts the work. */
  attach(host: OverlayHost): void {
    this.detach();
    this.host = host;
    this.legend = new Legend();
    this.placeLegend();
    this.restart();
  }

  /** For hosts: ends the worker, and frees all but the options. */
  detach(): void {
    this.stop();
    this.redrawing.clear();
    this.removeLegend?.();
    this.host = this.legend = this.removeLegend = this.drawing = this.pointer = undefined;
    this.sheets = this.pieces = [];
  }

  /** For hosts: call it whenever the view may have changed. */
  redraw(): void {
    const { connection, settings: options, version, paintVersion } = this;
    const { raster } = options;
    const extent = typeof raster === 'function' ? worldExtent : (raster ?? this.pattern)?.extent;
    const view = this.host?.view();
    if (!connection || !extent || !view || !(view.width * view.height > 0)) return;
    if (this.failure?.isLasting && !raster) return;
    this.redrawing.request({ connection, options, view, extent, version, paintVersion });
  }

  /** For hosts: the pointer's longitude and latitude, or nothing once it leaves the map. */
  pointAt(place?: readonly [number, number]): void {
    this.pointer = place;
    const value = place ? this.valueAt(...place) : NaN;
    this.legend?.showValue(value);
    this.emit('hover', { value });
  }

  private stop(): void {
    this.fitting?.abort();
    this.connection?.close();
    this.connection = this.pattern = this.fit = this.failure = undefined;
    this.warned.clear();
  }

  /** New data get a new worker, which frees the old pattern and stops its work at once. */
  private restart(): void {
    this.stop();
    this.version++;
    this.legend?.showMessage('');
    if (this.settings.data === undefined) this.clear();
    this.track(this.load());
  }

  private async load(): Promise<void> {
    const connection = (this.connection = new Connection(this.settings.workerUrl));
    this.sendRaster();
    this.redraw();
    if (this.settings.data === undefined) return;
    this.report(0, 'reading');
    const pattern = await sendData(connection, this.settings).catch((error) => {
      if (connection === this.connection) throw error;
    });
    if (!pattern || connection !== this.connection) return;
    this.pattern = pattern;
    this.track(this.refit());
    // Most estimates are spared the plane's distortion. The fit repeats that warning where it holds.
    this.warn(pattern.warnings.filter(({ code }) => code !== 'distortion'));
    this.emit('load', pattern);
  }

  private async refit(): Promise<void> {
    this.fitting?.abort();
    const { signal } = (this.fitting = new AbortController());
    const onProgress = (fraction: number, stage: string): unknown =>
      signal.aborted || this.report(fraction, stage);
    const fitting = this.connection!.call('fit', pickOptions(this.settings, optionGroups.fit), {
      signal,
      onProgress,
    });
    this.fit = this.failure = undefined;
    this.version++;
    this.redraw();
    const fit = await fitting.catch((error) => {
      if (!signal.aborted) throw error;
    });
    if (!fit || signal.aborted) return;
    this.fit = fit;
    this.redraw();
    this.warn(fit.warnings);
    this.emit('fit', fit);
  }

  private track(work: Promise<void>): void {
    const preparing = work
      .catch((error) => this.fail(error, true))
      .then(() => void (this.preparing === preparing && (this.preparing = undefined)));
    this.preparing = preparing;
  }

  private sendRaster(): void {
    const { raster } = this.settings;
    if (!raster && !this.pattern) this.clear();
    // A fault in the raster is reported when it is drawn.
    this.connection?.call('show', typeof raster === 'function' ? undefined : raster).catch(() => {});
  }

  private show(shown: Shown): void {
    const { scale, fadedScale, levels, sharp, drafts, isSharp, isPreview } = shown;
    const sheets = [...sharp, ...drafts];
    if (sheets.length !== this.sheets.length || sheets.some((sheet, i) => sheet !== this.sheets[i])) {
      this.pieces = piecesOf((this.sheets = sheets));
    }
    if (this.failure && !this.failure.isLasting) this.legend?.showMessage('');
    if (!this.failure?.isLasting) this.failure = undefined;
    const { opacity = usualOpacity, label = this.usualLabel() } = this.settings;
    this.drawing = {
      detail: isPreview ? 'preview' : isSharp ? 'sharp' : 'draft',
      scale,
      label,
      levels,
      raster: sheets[0]?.raster,
    };
    this.host?.draw(this.pieces, opacity);
    this.legend?.showScale(sheets.length > 0 ? fadedScale : undefined, label);
    if (this.pointer) this.pointAt(this.pointer);
    this.warn(shown.warnings);
    this.emit('draw', this.drawing);
  }

  private clear(): void {
    this.redrawing.clear();
    this.sheets = this.pieces = [];
    this.drawing = undefined;
    this.host?.draw([], 0);
    this.legend?.showScale(undefined, '');
  }

  private usualLabel(): string {
    const { unit, amount } = this.pattern ?? {};
    return this.settings.raster
      ? 'Value'
      : intensityLabel({ unit, amount: this.settings.density ? 'Share' : amount });
  }

  private placeLegend(): void {
    const { legend = true } = this.settings;
    this.removeLegend?.();
    this.removeLegend = legend
      ? this.host!.placeLegend(this.legend!.element, legend === true ? 'bottom-left' : legend)
      : undefined;
  }

  private report(fraction: number, stage: string): void {
    this.legend?.showMessage(fraction < 1 ? `Estimating… ${Math.round(100 * fraction)}%` : '');
    this.emit('progress', { fraction, stage });
  }

  /** Each kind once for each set of data, as every view repeats them. */
  private warn(warnings: readonly Warning[]): void {
    for (const warning of warnings) {
      if (this.warned.has(warning.code)) continue;
      this.warned.add(warning.code);
      this.emit('warning', warning);
    }
  }

  /** A failure to read or to fit lasts until those options change. One to draw lasts until the next picture. */
  private fail(cause: unknown, isLasting = false): void {
    const error = cause instanceof Error ? cause : new Error(String(cause));
    if (error.name === 'AbortError' || error.message === this.failure?.error.message) return;
    this.failure = { error, isLasting };
    // The old picture would pass for that of the new options.
    this.clear();
    this.legend?.showMessage(error.message);
    this.emit('error', error);
  }
}

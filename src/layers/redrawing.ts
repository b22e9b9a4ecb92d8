import type { Extent } from '../geometry/extent.js';
import { listOf } from '../pattern/input/arrow.js';
import { LambdahatError } from '../support/errors.js';
import type { Connection } from './connection.js';
import { optionGroups, type OverlayOptions, pickOptions } from './options.js';
import { gridOf, type MapView, overlap, type Patch, planPatches } from './patches.js';
import type { Sheet } from './pieces.js';
import type { Picture } from './worker/paint.js';

/** Everything that a picture depends on. */
export interface Scene {
  readonly connection: Connection;
  readonly options: OverlayOptions;
  readonly view: MapView;
  /** Where there is something to show. */
  readonly extent: Extent;
  /** These change with the values, and with the options of painting. */
  readonly version: number;
  readonly paintVersion: number;
}

/** A picture on the map: sharp sheets, and coarse ones that show where those do not reach. */
export interface Shown extends Omit<Picture, 'sheets'> {
  readonly scene: Scene;
  readonly sharp: readonly Sheet[];
  readonly drafts: readonly Sheet[];
  /** Whether the sharp sheets are those of the scene's view. */
  readonly isSharp: boolean;
}

/** Milliseconds without a change after which a drag counts as paused, and the sharp picture is begun. */
const restDelay = 100;

const patchesOf = (sheets: readonly Sheet[] = []): Patch[] => sheets.map(({ patch }) => patch);
const areSame = (a: readonly Patch[], b: readonly Patch[]): boolean =>
  JSON.stringify(a) === JSON.stringify(b);

/**
 * Keeps a picture up with a scene that changes faster than it can be drawn. Drafts always run to their end, so that a
 * drag is never without frames. The sharp picture waits for a pause, and gives way to any change.
 */
export class Redrawing {
  shown?: Shown;
  /** Set while there is drawing to do. */
  running?: Promise<void>;
  private wanted?: Scene;
  /** Counts the calls of `clear`, so that a picture which was under way then is dropped. */
  private clearings = 0;
  private interruption = new AbortController();

  constructor(
    private readonly onPicture: (shown: Shown) => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  request(scene: Scene): void {
    this.wanted = scene;
    this.interruption.abort();
    this.running ??= this.run();
  }

  clear(): void {
    this.clearings++;
    this.shown = this.wanted = undefined;
    this.interruption.abort();
  }

  private async run(): Promise<void> {
    // Changes that are made together are drawn together.
    await undefined;
    while (this.wanted) {
      const scene = this.wanted;
      this.wanted = undefined;
      const { signal } = (this.interruption = new AbortController());
      await this.draw(scene, signal).catch((error) => signal.aborted || this.onError(error));
    }
    this.running = undefined;
  }

  private async draw(scene: Scene, interrupted: AbortSignal): Promise<void> {
    const { view, extent, options } = scene;
    const cellSize = options.cellSize ?? 1 / devicePixelRatio;
    const [sharp, drafts] = (['sharp', 'draft'] as const).map((detail) =>
      planPatches(view, extent, cellSize, detail),
    );
    const current =
      this.shown?.scene.version === scene.version && !this.shown.isPreview ? this.shown : undefined;
    const isPainted = current?.scene.paintVersion === scene.paintVersion;

    if (current?.isSharp && areSame(patchesOf(current.sharp), sharp)) {
      if (!isPainted) this.show(scene, await this.ask(scene, sharp, drafts), sharp.length);
      return;
    }
    if (!isPainted || !areSame(patchesOf(current.drafts), drafts)) {
      // After a pan or a small zoom, what is already sharp stays so, and its colours hold for the draft round it.
      const isOfUse = ({ patch }: Sheet): boolean =>
        sharp.length > 0 &&
        !!overlap(patch.box, sharp[0].box) &&
        patch.cell >= sharp[0].cell / 2 &&
        patch.cell < drafts[0].cell;
      const kept = isPainted ? current.sharp.filter(isOfUse) : [];
      const held = kept.length > 0 ? { scale: current!.scale, levels: current!.levels } : undefined;
      const { sheets, ...picture } = await this.ask(scene, drafts, [], { held });
      this.onPicture((this.shown = { ...picture, scene, sharp: kept, drafts: sheets, isSharp: false }));
    }
    if (this.shown?.isPreview || interrupted.aborted) return;
    await new Promise((resolve) => {
      setTimeout(resolve, restDelay);
      interrupted.addEventListener('abort', resolve);
    });
    if (!interrupted.aborted)
      this.show(scene, await this.ask(scene, sharp, drafts, { signal: interrupted }), sharp.length);
  }

  private show(scene: Scene, { sheets, ...picture }: Picture, sharpCount: number): void {
    const [sharp, drafts] = [sheets.slice(0, sharpCount), sheets.slice(sharpCount)];
    this.onPicture((this.shown = { ...picture, scene, sharp, drafts, isSharp: !picture.isPreview }));
  }

  private async ask(
    { connection, options, view, version }: Scene,
    patches: readonly Patch[],
    surround: readonly Patch[],
    {
      held,
      signal = new AbortController().signal,
    }: { held?: Pick<Picture, 'scale' | 'levels'>; signal?: AbortSignal } = {},
  ): Promise<Picture> {
    const [{ raster }, { clearings }] = [options, this];
    // An Arrow vector cannot be posted.
    const where = options.where?.mask
      ? { ...options.where, mask: listOf(options.where.mask) as boolean[] }
      : options.where;
    const rasters =
      typeof raster === 'function'
        ? await Promise.all([...patches, ...surround].map((patch) => raster(gridOf(patch), { signal })))
        : undefined;
    const paint = pickOptions(options, optionGroups.paint);
    const request = { patches, surround, version, where, rasters, paint, held, pixel: 360 / view.worldSize };
    const picture = await connection.call('draw', request, { signal });
    if (clearings === this.clearings) return picture;
    throw new LambdahatError('aborted', 'The picture is no longer wanted.');
  }
}

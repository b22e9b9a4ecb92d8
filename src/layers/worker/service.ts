import type { RunResult } from '../../engine/run-job.js';
import type { EstimateSummary } from '../../estimators/fit-estimate.js';
import type { RawColumns } from '../../pattern/input/read-columns.js';
import type { PointPattern } from '../../pattern/point-pattern.js';
import type { Raster } from '../../raster/raster.js';
import { type ColourScale, resolveScale } from '../../render/colour-scale.js';
import type { Call } from '../messages.js';
import type { FitOptions, OverlayOptions, PaintOptions } from '../options.js';
import { boxOf, gridOf, type Patch, patchOver } from '../patches.js';
import { contourLevels, withContours } from './contour-lines.js';
import { loadPattern, type LoadRequest, type PatternSummary } from './load-pattern.js';
import { faded, paint, type Picture } from './paint.js';
import {
  fitForLayer,
  modelSurface,
  previewSurface,
  resampled,
  type Shown,
  type Surface,
} from './surfaces.js';
import { intensityScale } from './view-scale.js';

export interface DrawRequest {
  /** Those that cover the view, and those that lie round it and have no say in the colour scale. */
  readonly patches: readonly Patch[];
  readonly surround: readonly Patch[];
  /** Changes whenever the values do, so that rasters with the same number can be used again. */
  readonly version: number;
  readonly where?: OverlayOptions['where'];
  /** One for each of the patches and the surround, where the page makes them. */
  readonly rasters?: readonly Raster[];
  readonly paint: PaintOptions;
  /** The colours and contours of what stays on the map beside these patches. */
  readonly held?: Pick<Picture, 'scale' | 'levels'>;
  /** The side of a CSS pixel, in the units of the patches. */
  readonly pixel: number;
}

/** A fit that takes longer than this many milliseconds gets a stand-in meanwhile. */
const previewDelay = 200;
/** A fixed colour scale is fitted to a raster of the whole window with up to this many cells. */
const overviewCells = 2 ** 19;
const usualFade = 0.45;

/** What a layer asks of its worker. */
export class Service {
  private parts: RawColumns[] = [];
  private pattern?: PointPattern;
  private estimate?: Promise<Surface>;
  private preview?: Surface;
  private readyMade?: Raster;
  private overview?: { of: Surface; raster: Raster };
  /** The rasters of the last picture, by version and patch. */
  private drawn = new Map<string, Shown>();

  append(part: RawColumns): void {
    this.parts.push(part);
  }

  async load(request: LoadRequest): Promise<PatternSummary> {
    const { pattern, summary } = await loadPattern(this.parts.splice(0), request);
    this.pattern = pattern;
    return summary;
  }

  async fit(options: FitOptions, call: Call): Promise<EstimateSummary & RunResult> {
    const pattern = this.pattern!;
    const preview = (this.preview = previewSurface(pattern, options));
    const fitting = fitForLayer(pattern, options, call);
    const fitted = fitting.then((model) => modelSurface(pattern, model));
    this.estimate = Promise.race([
      fitted,
      new Promise<Surface>((resolve) => setTimeout(resolve, previewDelay, preview)),
    ]).catch(() => preview);
    await fitted;
    if (this.preview === preview) this.estimate = fitted;
    const fields = Object.entries(await fitting).filter(([, value]) => typeof value !== 'function');
    return Object.fromEntries(fields) as EstimateSummary & RunResult;
  }

  /** Shows a raster in place of the estimate, or the estimate again. */
  show(raster: Raster | undefined): void {
    this.readyMade = raster;
  }

  async draw(request: DrawRequest, { signal }: Call): Promise<Picture> {
    const { patches, surround, version, where, held } = request;
    const { scale: fitTo, fade, contours, ...colours } = request.paint;
    const { readyMade } = this;
    const surface = readyMade || request.rasters ? undefined : await this.estimate;
    const isPreview = !!surface && surface === this.preview;

    const all = [...patches, ...surround];
    const drawn = new Map<string, Shown>();
    const rasters: Shown[] = [];
    for (const [i, patch] of all.entries()) {
      const [key, grid] = [`${version} ${isPreview} ${patch.cell} ${patch.box}`, gridOf(patch)];
      rasters[i] =
        this.drawn.get(key) ??
        (await surface?.raster(grid, { where, signal })) ??
        resampled(request.rasters?.[i] ?? readyMade!, grid);
      drawn.set(key, rasters[i]);
    }
    this.drawn = drawn;

    const isFixed = fitTo === 'fixed' || colours.domain !== undefined;
    const whole =
      isFixed && !held ? (surface ? await this.overviewOf(surface, signal) : readyMade) : undefined;
    const basis = whole
      ? [whole]
      : patches.length > 0
        ? rasters.slice(0, patches.length)
        : [{ values: [] } as unknown as Raster];
    const scale: ColourScale =
      held?.scale ?? (surface ? intensityScale(basis, colours) : resolveScale(basis, colours));
    const fadedScale = faded(scale, fade ?? (surface ? usualFade : 0));
    const levels = held?.levels ?? contourLevels(contours, rasters[patches.length - 1]);
    const sheets = all.map((patch, i) => ({
      patch,
      // A copy, as it is handed over to the page.
      raster: { ...gridOf(patch), unit: rasters[i].unit, values: rasters[i].values.slice() },
      pixels: withContours(paint(rasters[i], fadedScale), rasters[i], levels, patch.cell / request.pixel),
    }));
    return {
      sheets,
      scale,
      fadedScale,
      levels,
      isPreview,
      warnings: rasters.flatMap(({ warnings = [] }) => warnings),
    };
  }

  private async overviewOf(surface: Surface, signal?: AbortSignal): Promise<Raster> {
    if (this.overview?.of !== surface) {
      const grid = gridOf(patchOver(boxOf(surface.extent), 0, overviewCells));
      this.overview = { of: surface, raster: await surface.raster(grid, { signal }) };
    }
    return this.overview.raster;
  }
}

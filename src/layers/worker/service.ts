import type { RunResult } from '../../engine/run-job.js';
import type { EstimateSummary } from '../../estimators/fit-estimate.js';
import type { RawColumns } from '../../pattern/input/read-columns.js';
import type { PointPattern } from '../../pattern/point-pattern.js';
import type { Raster } from '../../raster/raster.js';
import {
  colourOptionNames,
  type ColourOptions,
  type ColourScale,
  resolveScale,
} from '../../render/colour-scale.js';
import { survey } from '../../render/fit-scale.js';
import type { Call } from '../messages.js';
import {
  type FitOptions,
  type OverlayOptions,
  type PaintOptions,
  pickOptions,
  type ViewGrid,
} from '../options.js';
import { boxOf, gridOf, type Patch, patchOver } from '../patches.js';
import { contourLevels, withContours } from './contour-lines.js';
import { loadPattern, type LoadRequest, type PatternSummary } from './load-pattern.js';
import { faded, paint, type Picture } from './paint.js';
import {
  fitForLayer,
  modelSurface,
  previewSurface,
  resampled,
  type Surface,
  type ViewRaster,
} from './surfaces.js';
import { intensityScale, leastTop } from './view-scale.js';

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
/** Enough cells to tell the mean over the window. */
const meanCells = 2 ** 13;
const usualFade = 0.45;

const noCells: Raster = { values: new Float64Array(0), width: 0, height: 0, extent: [0, 0, 1, 1] };

const wholeGrid = ({ extent }: Surface, cells: number): ViewGrid =>
  gridOf(patchOver(boxOf(extent), 0, cells));

/** What a layer asks of its worker. */
export class Service {
  private parts: RawColumns[] = [];
  private pattern?: PointPattern;
  private estimate?: Promise<Surface>;
  private preview?: Surface;
  private readyMade?: Raster;
  /** The rasters of the last picture, by version and patch. */
  private drawn = new Map<string, ViewRaster>();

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
    const fitted = fitting.then((model) => modelSurface(pattern, model, options));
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
    const { patches, surround, held, paint: options } = request;
    const { readyMade } = this;
    const surface = readyMade || request.rasters ? undefined : await this.estimate;
    const isPreview = !!surface && surface === this.preview;

    const all = [...patches, ...surround];
    const drawn = new Map<string, ViewRaster>();
    const rasters: ViewRaster[] = [];
    for (const [i, patch] of all.entries()) {
      const [key, grid] = [`${request.version} ${isPreview} ${patch.cell} ${patch.box}`, gridOf(patch)];
      rasters[i] =
        this.drawn.get(key) ??
        (await surface?.raster(grid, { where: request.where, signal })) ??
        resampled(request.rasters?.[i] ?? readyMade!, grid);
      drawn.set(key, rasters[i]);
    }
    this.drawn = drawn;

    const inView = rasters.slice(0, patches.length);
    const scale = held?.scale ?? (await this.scaleFor(request, surface, inView, signal));
    const fadedScale = faded(scale, options.fade ?? (surface ? usualFade : 0));
    const levels = held?.levels ?? contourLevels(options.contours, inView.at(-1));
    const sheets = all.map((patch, i) => ({
      patch,
      // A copy, as it is handed over to the page.
      raster: { ...gridOf(patch), unit: rasters[i].unit, values: rasters[i].values.slice() },
      pixels: withContours(paint(rasters[i], fadedScale), rasters[i], levels, patch.cell / request.pixel),
    }));
    const warnings = rasters.flatMap((raster) => raster.warnings ?? []);
    return { sheets, scale, fadedScale, levels, isPreview, warnings };
  }

  private async scaleFor(
    { paint: options, where }: DrawRequest,
    surface: Surface | undefined,
    inView: readonly Raster[],
    signal?: AbortSignal,
  ): Promise<ColourScale> {
    const colours: ColourOptions = pickOptions(options, colourOptionNames as (keyof ColourOptions)[]);
    const isFixed = options.scale === 'fixed' || colours.domain !== undefined;
    const seen = inView.length > 0 ? inView : [noCells];
    if (!surface) return resolveScale(isFixed && this.readyMade ? [this.readyMade] : seen, colours);
    if (isFixed) {
      surface.overview ??= await surface.raster(wholeGrid(surface, overviewCells), { signal });
      return intensityScale([surface.overview], colours);
    }

    const scale = intensityScale(seen, colours);
    const { mean } = surface;
    if (scale.domain[1] >= leastTop * mean) return scale;
    // A filter can only lower the mean, so most views are spared this second pass over the points.
    const kept = where && (await surface.raster(wholeGrid(surface, meanCells), { where, signal }));
    return intensityScale(seen, colours, kept ? survey([kept]).mean : mean);
  }
}

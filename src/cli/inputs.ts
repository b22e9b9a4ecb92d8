import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { isDegrees } from '../geometry/geographic/degrees.js';
import { pointPattern, type PointPattern, type Warning } from '../index.js';
import { checkFileSize } from '../io/read/file.js';
import { describe } from '../support/errors.js';
import { pick, type Values } from './flags.js';
import { concerning, withFlags } from './messages.js';
import type { ProgressBar } from './progress.js';
import { UsageError } from './values.js';
import * as io from '../io/index.js';

type Reader<Result> = (input: io.FileInput, options: io.ReadOptions) => Promise<Result>;

/** Reads the files that the arguments name, and gathers what they say of themselves. */
export class Inputs {
  readonly warnings: Warning[] = [];
  /** The columns taken from the points file. */
  columns?: io.ColumnNames;
  /** The planar coordinate system that the files agree on. */
  epsg?: number;

  constructor(
    private readonly values: Values,
    private readonly progress: ProgressBar,
  ) {}

  private note(path: string, file: Partial<io.PointsFile & io.RasterFile>, prefix: string): void {
    const { warnings = [], coordinates, projection, epsg } = file;
    for (const warning of warnings) {
      this.warnings.push({ code: warning.code, message: `${path}: ${withFlags(warning, prefix)}` });
    }
    if (!epsg || coordinates === 'lonlat' || projection || (this.epsg ??= epsg) === epsg) return;
    throw new Error(`It is in EPSG:${epsg}, but another input is in EPSG:${this.epsg}. Convert one of them.`);
  }

  private read<Result extends object>(path: string, reader: Reader<Result>, prefix = ''): Promise<Result> {
    const work = async (): Promise<Result> => {
      const size = path === '-' ? 0 : (await stat(path)).size;
      checkFileSize(size);
      const result = await reader(path === '-' ? process.stdin : createReadStream(path), {
        encoding: this.values.encoding,
        onProgress: (bytes) => this.progress.show(size > 0 ? Math.min(1, bytes / size) : 0, 'reading'),
      });
      this.note(path, result, prefix);
      return result;
    };
    return concerning(path, work, prefix);
  }

  raster(path: string, { coordinates }: PointPattern): Promise<io.RasterFile> {
    return this.read(path, (input, options) =>
      io.readRaster(input, { ...options, coordinates, band: this.values.band }),
    );
  }

  /** The places of --at, read like the points but without their marks. */
  async places(path: string, { coordinates, dimension }: PointPattern): Promise<io.PointsFile['points']> {
    return (await this.points(path, { coordinates, dimension: dimension as 1 | 2 | 3, farPoints: false }))
      .points;
  }

  private points(path: string, more: io.ReadPointsOptions): Promise<io.PointsFile> {
    const { x, y, z, delimiter, decimal } = this.values;
    return this.read(path, (input, options) =>
      io.readPoints(input, { ...options, x, y, z, delimiter, decimal, ...more }),
    );
  }

  private window(path: string): Promise<io.WindowFile> {
    const { windowX: x, windowY: y, windowRing: ring, windowObject: object } = this.values;
    const { windowFeature: feature, windowDelimiter: delimiter, windowDecimal: decimal } = this.values;
    const reader: Reader<io.WindowFile> = (input, options) =>
      io.readWindow(input, { ...options, x, y, ring, object, feature, delimiter, decimal });
    return this.read(path, reader, 'window');
  }

  /** The points of the file in their window, or the window alone. */
  async pattern(path?: string): Promise<PointPattern> {
    const { window: given, coordinates, unit, weight, amount, value, type, period } = this.values;
    const box = typeof given === 'string' ? undefined : given;
    if (box && ![2, 4, 6].includes(box.length)) {
      throw new UsageError(`--window must be a file or xmin,ymin,xmax,ymax, but is ${describe(box.join())}.`);
    }
    const file = typeof given === 'string' ? await this.window(given) : undefined;
    const window = file?.window ?? box;
    const windowSystem = file && likelySystem(file);
    if (path === undefined)
      return pointPattern({ x: [], y: [] }, { window, unit, coordinates: coordinates ?? windowSystem });

    const dimension = box && ((box.length / 2) as 1 | 2 | 3);
    const rows = { ...pick(this.values, 'time', 'dates', 'periodBy'), farPoints: window === undefined };
    const read = await this.points(path, {
      weight,
      amount,
      value,
      type,
      period,
      coordinates,
      dimension,
      ...rows,
    });
    this.columns = read.columns;
    if (!coordinates && read.coordinates === 'planar' && windowSystem === 'lonlat') {
      const message =
        'The window looks like longitude and latitude, but the columns are not named so, and were taken as ' +
        'planar. Say which is meant, with --coordinates lonlat or --coordinates planar.';
      this.warnings.push({ code: 'maybe-lonlat', message });
    }
    return pointPattern(read.points, { window, unit, coordinates: read.coordinates });
  }
}

/** GeoJSON is meant to be in degrees, but planar windows come in it too: those mostly start at the origin. */
function likelySystem({ coordinates, format, window }: io.WindowFile): 'planar' | 'lonlat' {
  if (coordinates || format === 'csv') return coordinates ?? 'planar';
  const vertices = window.coordinates.flat(2);
  const fits = vertices.every(([x, y]) => isDegrees(x, y));
  return fits && vertices.every(([x, y]) => Math.max(Math.abs(x), Math.abs(y)) > 1) ? 'lonlat' : 'planar';
}

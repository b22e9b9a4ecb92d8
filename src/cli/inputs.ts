import { createReadStream } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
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

const isOfSystem = ({ code }: Warning): boolean => code === 'distortion' || code === 'reprojected';

/** The .dbf, .prj and .cpg files beside a .shp file or a grid, in any letter case. */
async function sidecarsOf(path: string): Promise<io.FormatOptions['sidecars']> {
  if (!/\.(shp|asc)$/i.test(path)) return undefined;
  const names = await readdir(dirname(path));
  const [dbf, prj, cpg] = await Promise.all(
    ['dbf', 'prj', 'cpg'].map((extension) => {
      const wanted = basename(path).slice(0, -3) + extension;
      const name = names.includes(wanted)
        ? wanted
        : names.find((each) => each.toLowerCase() === wanted.toLowerCase());
      return name === undefined ? undefined : readFile(join(dirname(path), name));
    }),
  );
  return { dbf, prj, cpg };
}

/** Reads the files that the arguments name, and gathers what they say of themselves. */
export class Inputs {
  readonly warnings: Warning[] = [];
  /** The columns taken from the points file. */
  columns?: io.ColumnNames;
  /** The planar coordinate system that the files agree on. */
  epsg?: number;
  /** The system of the points, or else of the window, into which other files are converted. */
  private crs?: string;

  constructor(
    private readonly values: Values,
    private readonly progress: ProgressBar,
  ) {}

  private warn(path: string, warnings: readonly Warning[], prefix = ''): void {
    for (const warning of warnings) {
      this.warnings.push({ code: warning.code, message: `${path}: ${withFlags(warning, prefix)}` });
    }
  }

  private noteSystem({ coordinates, projection, epsg }: Partial<io.PointsFile & io.RasterFile>): void {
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
      // What a window says of its system counts only once it has been matched to the points.
      const { warnings = [] } = result as Partial<io.PointsFile>;
      this.warn(path, prefix ? warnings.filter((each) => !isOfSystem(each)) : warnings, prefix);
      if (!prefix) this.noteSystem(result);
      return result;
    };
    return concerning(path, work, prefix);
  }

  raster(path: string, { coordinates, extent }: PointPattern): Promise<io.RasterFile> {
    return this.read(path, async (input, options) =>
      io.readRaster(input, {
        ...options,
        band: this.values.band,
        sidecars: { prj: (await sidecarsOf(path))?.prj },
        into: { coordinates, crs: this.crs, extent },
      }),
    );
  }

  /** The places of --at, read like the points but without their marks. */
  async places(path: string, { coordinates, dimension }: PointPattern): Promise<io.PointsFile['points']> {
    const into = { coordinates, crs: this.crs };
    return (await this.points(path, { into, dimension: dimension as 1 | 2 | 3, farPoints: false })).points;
  }

  private points(path: string, more: io.ReadPointsOptions): Promise<io.PointsFile> {
    const { x, y, z, delimiter, decimal } = this.values;
    return this.read(path, async (input, options) =>
      io.readPoints(input, {
        ...options,
        sidecars: await sidecarsOf(path),
        x,
        y,
        z,
        delimiter,
        decimal,
        ...more,
      }),
    );
  }

  private window(path: string, crs?: string): Promise<io.WindowFile> {
    const { windowX: x, windowY: y, windowRing: ring, windowObject: object } = this.values;
    const { windowFeature: feature, windowDelimiter: delimiter, windowDecimal: decimal } = this.values;
    const reader: Reader<io.WindowFile> = async (input, options) =>
      io.readWindow(input, {
        ...options,
        sidecars: await sidecarsOf(path),
        table: this.values.windowTable,
        crs,
        x,
        y,
        ring,
        object,
        feature,
        delimiter,
        decimal,
      });
    return this.read(path, reader, 'window');
  }

  /** The window in the coordinate system of the points. */
  private matched(path: string, window: io.WindowFile, points?: io.PointsFile): Promise<io.WindowFile> {
    return concerning(path, async () => {
      const file = points ? await io.matchWindow(window, points) : window;
      const isNews = ({ code }: Warning): boolean => !points?.warnings.some((each) => each.code === code);
      this.warn(path, file.warnings.filter(isOfSystem).filter(isNews));
      this.noteSystem({ coordinates: file.coordinates, epsg: file.epsg });
      return file;
    });
  }

  /** The points of the file in their window, or the window alone. */
  async pattern(path?: string): Promise<PointPattern> {
    const { window: given, coordinates, unit, weight, amount, value, type, period } = this.values;
    const box = typeof given === 'string' ? undefined : given;
    if (box && ![2, 4, 6].includes(box.length)) {
      throw new UsageError(`--window must be a file or xmin,ymin,xmax,ymax, but is ${describe(box.join())}.`);
    }
    const { crs, windowCrs = path === undefined ? crs : undefined } = this.values;
    const own = typeof given === 'string' ? await this.window(given, windowCrs) : undefined;
    const dimension = box && ((box.length / 2) as 1 | 2 | 3);
    const rows = {
      ...pick(this.values, 'time', 'dates', 'periodBy', 'table'),
      farPoints: given === undefined,
    };
    const read =
      path === undefined
        ? undefined
        : await this.points(path, {
            weight,
            amount,
            value,
            type,
            period,
            coordinates,
            dimension,
            crs,
            ...rows,
          });
    const file = own && (await this.matched(given as string, own, read));
    const window = file?.window ?? box;
    const sharesSystem = file && file.coordinates === (read?.coordinates ?? coordinates ?? file.coordinates);
    this.crs = read?.crs ?? (sharesSystem ? file.crs : undefined);
    const windowSystem = file && likelySystem(file);
    if (!read)
      return pointPattern({ x: [], y: [] }, { window, unit, coordinates: coordinates ?? windowSystem });

    this.columns = read.columns;
    if (!coordinates && !read.crs && read.coordinates === 'planar' && windowSystem === 'lonlat') {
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

import { basename } from 'node:path';
import type { GridOptions, PointPattern } from '../index.js';
import { squareCellSize } from '../io/write/esri-ascii.js';
import type { Raster } from '../raster/raster.js';
import type { Arguments } from './arguments.js';
import type { Command, Context } from './command.js';
import { closeDevice, openDevice } from './device.js';
import { encode, type Product } from './encode.js';
import { projectionFiles, withSquareCells } from './esri-grid.js';
import { groups, spell, type Values } from './flags.js';
import { Inputs } from './inputs.js';
import { oneLine } from './messages.js';
import { checkWritable, writeFiles } from './output-files.js';
import { chooseLayers, type Output, planOutputs } from './outputs.js';
import type { ProgressBar } from './progress.js';
import { asJson, asText, makeReport, type Report, subtitleOf } from './report.js';
import { UsageError } from './values.js';

function gridOptions(values: Values): GridOptions {
  const { width, height, extent, cells, projection, slice: z, at, leaveOneOut } = values;
  const unused = at !== undefined && [...groups.grid, 'cells' as const].find((name) => name in values);
  if (unused) throw new UsageError(`${spell(unused)} is for a grid, and --at takes the place of that.`);
  if (leaveOneOut && at !== 'points') throw new UsageError('--leave-one-out needs --at points.');
  // Some methods know only some of these names.
  const given = Object.entries({ width, height, extent, cells, projection, z });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

function inputPaths({ points, values }: Arguments): string[] {
  const { window, at, covariate, intensity, probability, trend } = values;
  const paths = [points, window, at, covariate, intensity, probability, trend]
    .flat()
    .filter((each) => typeof each === 'string');
  if (paths.indexOf('-') === paths.lastIndexOf('-')) return paths;
  throw new UsageError('Only one file can come from standard input.');
}

/** The .prj file that says what the coordinates of a geographic ESRI ASCII grid are. */
function sidecars(outputs: readonly Output[], { coordinates }: PointPattern): string[] {
  const grids = outputs.filter(({ format }) => format === 'ascii' && coordinates === 'lonlat');
  return grids.map(({ path }) => path.replace(/asc$/i, 'prj'));
}

function print({ json }: Values, report: Report, written: readonly string[], table?: Uint8Array): void {
  for (const { message } of report.warnings) console.error(`Warning: ${oneLine(message)}`);
  if (json) return console.log(asJson({ ...report, written }));
  if (table) process.stdout.write(table);
  (table ? console.error : console.log)(asText(report, written));
}

/** Checks all that can be checked, reads the inputs, runs the method, writes the files and reports. */
export async function runCommand(command: Command, given: Arguments, progress: ProgressBar): Promise<void> {
  const { points, values } = given;
  const { at, leaveOneOut, backend, tolerance, projection = 'lonlat' } = values;
  const [outputs, askedGrid, sources] = [
    planOutputs(command, values),
    gridOptions(values),
    inputPaths(given),
  ];
  const toFiles = outputs.filter(({ path }) => path !== '-');
  await checkWritable(
    toFiles.map(({ path }) => path),
    sources,
  );

  const inputs = new Inputs(values, progress);
  const opening = openDevice(command.flags.includes('kernel') ? backend : 'cpu');
  try {
    const [pattern, device] = await Promise.all([inputs.pattern(points), opening]);
    const allLayers = command.layers?.(pattern) ?? [];
    const chosen = chooseLayers(allLayers, outputs, values, pattern);
    await checkWritable(sidecars(outputs, pattern), sources);
    const writesAscii = outputs.some(({ format }) => format === 'ascii');
    const context: Context = {
      values,
      pattern,
      grid: askedGrid,
      places:
        at === undefined
          ? undefined
          : at === 'points'
            ? leaveOneOut
              ? { leaveOneOut }
              : {}
            : { at: await inputs.places(at, pattern) },
      run: { backend, device, tolerance, onProgress: progress.show },
      readRaster: (path) => inputs.raster(path, pattern),
    };
    const grid = writesAscii && !command.keepsGrid ? withSquareCells(pattern, askedGrid) : askedGrid;
    const outcome = await command.run({ ...context, grid });
    const report = makeReport(pattern, outcome, inputs);
    const product: Product = {
      ...outcome,
      layers: outcome.layers ? chosen.map((name) => [name, outcome.layers![allLayers.indexOf(name)]]) : [],
      context,
      contours: command.contours,
      epsg: values.epsg ?? (pattern.coordinates === 'planar' ? inputs.epsg : undefined),
      title: values.title ?? (points && points !== '-' ? basename(points) : undefined),
      subtitle: subtitleOf(report),
    };
    if (at !== undefined)
      report.values = Object.fromEntries(product.layers.map(([name, { data }]) => [name, data]));
    if (writesAscii && !squareCellSize(product.layers[0][1].data as Raster)) {
      const message =
        'The cells are not square, so the ESRI ASCII grid has dx and dy. GDAL and QGIS read that, but ArcGIS does not.';
      report.warnings.push({ code: 'oblong-cells', message });
    }

    const files = new Map(toFiles.map(({ path, format }) => [path, () => encode(format, product)]));
    for (const path of sidecars(outputs, pattern))
      files.set(path, () => Buffer.from(projectionFiles[projection]));
    await writeFiles(files);
    progress.clear();
    const printed = outputs.find(({ path }) => path === '-');
    print(values, report, [...files.keys()], printed && encode(printed.format, product));
  } finally {
    closeDevice(await opening.catch(() => undefined));
  }
}

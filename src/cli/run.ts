import { basename } from 'node:path';
import type { GridOptions, PointPattern, Warning } from '../index.js';
import { squareCellSize } from '../io/write/esri-ascii.js';
import { stateOf } from '../pattern/state.js';
import { readGridOptions } from '../raster/grid-options.js';
import type { Raster } from '../raster/raster.js';
import type { Arguments } from './arguments.js';
import type { Command, Context } from './command.js';
import { closeDevice, openDevice } from './device.js';
import { encode, type Product } from './encode.js';
import { oblongCells, projectionFiles, withSquareCells } from './esri-grid.js';
import { groups, pick, spell, type Values } from './flags.js';
import { Inputs } from './inputs.js';
import { oneLine } from './messages.js';
import { checkWritable, writeFiles } from './output-files.js';
import { chooseMaps, type Output, planOutputs } from './outputs.js';
import type { ProgressBar } from './progress.js';
import { asJson, asText, inFlags, makeReport, type Report, subtitleOf, usualLines } from './report.js';
import { UsageError } from './values.js';

const isFile = ({ path }: Output): boolean => path !== '-';
const isAscii = ({ format }: Output): boolean => format === 'ascii';

function gridOptions(values: Values): GridOptions {
  const { slice: z, at, leaveOneOut } = values;
  const unused = at !== undefined && [...groups.grid, 'cells' as const].find((name) => name in values);
  if (unused) throw new UsageError(`${spell(unused)} is for a grid, and --at takes the place of that.`);
  if (leaveOneOut && at !== 'points') throw new UsageError('--leave-one-out needs --at points.');
  // Some methods know only some of these names.
  return {
    ...pick(values, 'width', 'height', 'extent', 'cells', 'projection'),
    ...(z !== undefined && { z }),
  };
}

/** Gives the grid's longer side the command's own number of cells, unless a flag has set one. */
function withLongSide({ longSide }: Command, pattern: PointPattern, grid: GridOptions): GridOptions {
  if (!longSide || grid.width !== undefined || grid.height !== undefined) return grid;
  const { width, height } = readGridOptions(stateOf(pattern), grid);
  return { ...grid, [width >= height ? 'width' : 'height']: longSide };
}

function inputPaths({ points, values }: Arguments): string[] {
  const { window, at, covariate, classes, intensity, probability, trend } = values;
  const paths = [points, window, at, covariate, classes, intensity, probability, trend]
    .flat()
    .filter((each) => typeof each === 'string');
  if (paths.indexOf('-') === paths.lastIndexOf('-')) return paths;
  throw new UsageError('Only one file can come from standard input.');
}

/** The .prj file that says what the coordinates of a geographic ESRI ASCII grid are. */
function sidecars(outputs: readonly Output[], { coordinates }: PointPattern): string[] {
  const grids = coordinates === 'lonlat' ? outputs.filter(isAscii) : [];
  return grids.map(({ path }) => path.replace(/asc$/i, 'prj'));
}

function printWarnings(warnings: readonly Warning[]): void {
  for (const { message } of warnings) console.error(`Warning: ${oneLine(message)}`);
}

async function placesOf(
  { at, leaveOneOut }: Values,
  inputs: Inputs,
  pattern: PointPattern,
): Promise<Context['places']> {
  if (at === 'points') return leaveOneOut ? { leaveOneOut } : {};
  return at === undefined ? undefined : { at: await inputs.places(at, pattern) };
}

/** Writes the files, all or none, and then prints the report. */
async function deliver(
  { describe = usualLines }: Command,
  outputs: readonly Output[],
  product: Product,
  report: Report,
  progress: ProgressBar,
): Promise<void> {
  const { maps, context } = product;
  const { at, projection = 'lonlat' } = context.values;
  if (at !== undefined) report.values = Object.fromEntries(maps.map(([name, { data }]) => [name, data]));
  if (outputs.some(isAscii) && !squareCellSize(maps[0][1].data as Raster)) report.warnings.push(oblongCells);

  const files = new Map(
    outputs.filter(isFile).map(({ path, format }) => [path, () => encode(format, product)]),
  );
  for (const path of sidecars(outputs, context.pattern))
    files.set(path, () => Buffer.from(projectionFiles[projection]));
  await writeFiles(files);
  progress.clear();
  const printed = outputs.find((output) => !isFile(output));
  const [csv, written] = [printed && encode(printed.format, product), [...files.keys()]];
  printWarnings(report.warnings);
  if (context.values.json) return console.log(asJson({ ...report, written }));
  if (csv) process.stdout.write(csv);
  (csv ? console.error : console.log)(asText(describe(report, product), written));
}

/** Checks all that can be checked, reads the inputs, runs the method, writes the files and reports. */
export async function runCommand(command: Command, given: Arguments, progress: ProgressBar): Promise<void> {
  const { points, values } = given;
  const { backend, tolerance } = values;
  const outputs = planOutputs(command, given);
  const askedGrid = gridOptions(values);
  const sources = inputPaths(given);
  const paths = outputs.filter(isFile).map(({ path }) => path);
  await checkWritable(paths, sources);

  const inputs = new Inputs(values, progress);
  const sumsKernels = command.flags.includes('kernel') || command.flags.includes('finest');
  const opening = openDevice(sumsKernels ? backend : 'cpu');
  let ofPattern: readonly Warning[] = [];
  let report: Report | undefined;
  try {
    const [pattern, device] = await Promise.all([inputs.pattern(points), opening]);
    ofPattern = pattern.warnings;
    const grid = withLongSide(command, pattern, askedGrid);
    const allMaps = command.maps?.(pattern, values) ?? [];
    const chosen = chooseMaps(command, allMaps, outputs, values, pattern);
    await checkWritable(sidecars(outputs, pattern), sources);
    const context: Context = {
      values,
      pattern,
      places: await placesOf(values, inputs, pattern),
      grid: outputs.some(isAscii) && !command.keepsGrid ? withSquareCells(pattern, grid) : grid,
      run: { backend, device, tolerance, onProgress: progress.show },
      readRaster: (path) => inputs.raster(path, pattern),
    };
    const outcome = await command.run(context);
    report = makeReport(pattern, outcome, inputs);
    const product: Product = {
      ...outcome,
      maps: outcome.maps ? chosen.map((name) => [name, outcome.maps![allMaps.indexOf(name)]]) : [],
      context,
      contours: command.contours,
      leadsWithFirst: command.leadsWithFirst,
      epsg: values.epsg ?? (pattern.coordinates === 'planar' ? inputs.epsg : undefined),
      source: points,
      title: values.title ?? (points && points !== '-' ? basename(points) : undefined),
      subtitle: subtitleOf(report),
      warnings: report.warnings,
    };
    await deliver(command, outputs, product, report, progress);
  } catch (error) {
    // A warning often holds the cause of what fails after it.
    progress.clear();
    printWarnings(report?.warnings ?? [...inputs.warnings, ...ofPattern.map(inFlags)]);
    throw error;
  } finally {
    closeDevice(await opening.catch(() => undefined));
  }
}

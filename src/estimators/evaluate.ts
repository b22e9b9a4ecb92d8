import type { Job } from '../engine/job.js';
import type { Locations } from '../pattern/locations.js';
import type { PatternState } from '../pattern/state.js';
import type { Grid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { optionError } from '../support/errors.js';
import { flag } from '../support/options.js';
import { mention, worded } from '../support/wording.js';
import type { Estimate, EstimateSettings, EstimateSummary } from './fit-estimate.js';
import type { Moment, TimeOptions } from './moment.js';
import type { Where } from './where.js';

/** What can be asked of an estimate without fitting it anew. */
export interface EvaluationOptions {
  /** Adds the standard error of each value, for a Poisson process and given the bandwidths. */
  readonly standardError?: boolean;
  /** Gives events per area and unit of time, at one moment. The points need a `time`. */
  readonly time?: TimeOptions;
}

export const evaluationOptionNames = ['standardError', 'time'];

/** What a result has besides its values. */
export interface Evaluated<Values> extends EstimateSummary {
  /** Present with the option `standardError`. */
  standardError?: Values;
  /** Present with the option `time`. */
  time?: Moment;
}

/** The options of one evaluation, checked. */
export interface Request {
  readonly settings: EstimateSettings;
  readonly standardError: boolean;
  readonly moment?: Moment;
  readonly where?: Where;
}

/** A deep copy of plain data. Under Jest, structuredClone is missing or gives arrays of another realm. */
export function copyOf<Data>(data: Data): Data {
  if (Array.isArray(data)) return data.map(copyOf) as Data;
  if (typeof data !== 'object' || data === null) return data;
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, copyOf(value)])) as Data;
}

function checkErrorsOfMeans({ kernel, edge, bandwidth }: EstimateSettings): void {
  const hasMatrix = typeof bandwidth === 'string' ? /plugin|samse/.test(bandwidth) : bandwidth.matrix;
  if (kernel.kind === 'gaussian' && edge !== 'global' && !hasMatrix) return;
  throw optionError(
    worded`${mention('standardError')} of cell means needs round Gaussian kernels, and no global edge correction. Use ${mention('grid.cells', 'centre')}.`,
  );
}

/** Call it before the fit, so that a mistake costs no wait. */
export async function resolveRequest(
  job: Job,
  state: PatternState,
  settings: EstimateSettings,
  { standardError, time, where }: EvaluationOptions & Pick<Request, 'where'>,
  grid?: Grid,
): Promise<Request> {
  if (flag('standardError', standardError) && grid?.cells === 'mean') checkErrorsOfMeans(settings);
  const moment =
    time === undefined ? time : await (await import('./moment.js')).resolveMoment(job, state, time);
  return { settings, standardError: standardError === true, moment, where };
}

/** The pattern with the weights that the filter and the moment leave it. */
async function partFor(
  job: Job,
  state: PatternState,
  estimate: Estimate,
  request: Request,
): Promise<PatternState> {
  const { where, moment, settings } = request;
  let part = state;
  if (where !== undefined) {
    const { partOf, resolveWhere } = await import('./where.js');
    const filter = resolveWhere(state, where);
    job.warn(...filter.warnings);
    part = partOf(state, filter, estimate);
  }
  return moment ? (await import('./moment.js')).atMoment(job, part, moment, settings.edge) : part;
}

async function evaluate<Values>(
  job: Job,
  state: PatternState,
  estimate: Estimate,
  request: Request,
  at: Grid | Locations['targets'],
  arrange: (values: Float64Array) => Values,
): Promise<[Values, Evaluated<Values>]> {
  const part = await partFor(job, state, estimate, request);
  job.begin('cells' in at ? 'raster' : 'estimate');
  const values = await ('cells' in at ? estimate.onGrid(job, part, at) : estimate.at(job, part, at));
  const rest: Evaluated<Values> = copyOf({
    ...estimate.summary,
    ...(request.moment && { time: request.moment }),
  });
  if (request.standardError) {
    const { standardErrors } = await import('./standard-error.js');
    const { density } = request.settings;
    rest.standardError = arrange(await standardErrors(job, { state, part, estimate, density, at, values }));
  }
  return [arrange(values), rest];
}

export async function rasterOf(
  job: Job,
  state: PatternState,
  estimate: Estimate,
  request: Request,
  grid: Grid,
): Promise<Raster & Evaluated<Raster>> {
  const [raster, rest] = await evaluate(job, state, estimate, request, grid, grid.toRaster);
  return { ...raster, ...rest };
}

export async function valuesOf(
  job: Job,
  state: PatternState,
  estimate: Estimate,
  request: Request,
  at: Locations,
): Promise<{ values: Float64Array } & Evaluated<Float64Array>> {
  job.warn(...at.warnings);
  const [values, rest] = await evaluate(job, state, estimate, request, at.targets, at.arrange);
  return { values, ...rest };
}

import type { Job } from '../../engine/job.js';
import type { PatternState } from '../../pattern/state.js';
import { cellLocator, type RasterLayout } from '../../raster/cells.js';
import type { RasterInput } from '../../raster/check-raster.js';
import { positiveIndices } from '../../support/arrays.js';
import { coordinateMismatch, counted, describe, optionError, rounded } from '../../support/errors.js';
import { invalidOption } from '../../support/options.js';
import { type Classification, classHints, classify, mostClasses } from './classes.js';
import { commonRefinement, type Refinement } from './refinement.js';

export type Covariate = RasterInput & RasterLayout;

export interface Rasters {
  /** Rasters of measurements. */
  readonly covariates: readonly Covariate[];
  /** Rasters of codes. */
  readonly classes: readonly Covariate[];
}

/** The rasters and the points, laid over one another on the pieces of the window. Complete pieces have classes. */
export interface Overlay extends Classification {
  readonly refinement: Refinement;
  /** Each numeric covariate's value on each piece; NaN where it is missing. */
  readonly columns: readonly Float64Array[];
  /** The pieces that have area, and a value in every raster. */
  readonly complete: Uint32Array;
  /** The piece of each of the pattern's points. */
  readonly pointPieces: Int32Array;
  /** The weight of the points in each piece; 0 where a covariate is missing. */
  readonly masses: Float64Array;
}

/** Larger values stand for no data in some files, and their differences could overflow. */
const largestValue = 1e100;

/** What the cells of each kind of raster may hold. */
const cellRules = {
  covariates: {
    allows: (value: number) => Number.isFinite(value) && Math.abs(value) <= largestValue,
    expected: `a number within ±${largestValue}, or NaN for no data`,
  },
  classes: {
    allows: Number.isSafeInteger,
    expected: "a class's code, which is a whole number, or NaN for no data",
  },
};

async function readColumn(
  job: Job,
  state: PatternState,
  refinement: Refinement,
  raster: Covariate,
  kind: keyof Rasters,
  index: number,
): Promise<Float64Array> {
  const name = `${kind}[${index}]`;
  const column = new Float64Array(refinement.areas.length).fill(NaN);
  const cellAt = cellLocator(raster);
  const { allows, expected } = cellRules[kind];
  const emptyCells = new Uint8Array(raster.values.length);
  let [emptyCount, emptyArea, areaOff, overlaps] = [0, 0, 0, false];
  await refinement.forEachPiece(job, (piece, x, y) => {
    const cell = cellAt(x, y);
    if (cell < 0) return void (areaOff += refinement.areas[piece]);
    overlaps = true;
    const value = raster.values[cell] ?? NaN;
    if (allows(value)) return void (column[piece] = value);
    if (!Number.isNaN(value)) throw invalidOption(`${name}.values[${cell}]`, expected, value);
    emptyArea += refinement.areas[piece];
    if (!emptyCells[cell]) emptyCount += emptyCells[cell] = 1;
  });

  if (!overlaps) {
    throw coordinateMismatch(
      `${name} covers ${describe(raster.extent)}, which misses the window, ${describe(state.extent)}. ` +
        `Give both in the same coordinates.`,
    );
  }
  const warn = (fault: string, area: number): void => {
    const message = `${name} ${fault} ${rounded((100 * area) / state.window.size)}% of the window, where the estimate is NaN.`;
    if (area > 0) job.warn({ code: 'missing-covariate', message });
  };
  warn(`has ${counted(emptyCount, 'missing cell')}, over`, emptyArea);
  warn('does not reach', areaOff);
  return column;
}

/** The pieces are also cut along the edges of `grid`, where one is given. */
export async function overlayCovariates(
  job: Job,
  state: PatternState,
  rasters: Rasters,
  grid?: RasterLayout,
): Promise<Overlay> {
  const layouts = [...rasters.covariates, ...rasters.classes, ...(grid ? [grid] : [])];
  const refinement = await commonRefinement(job, state, layouts);
  const isComplete = new Uint8Array(refinement.areas.length).fill(1);
  async function readAll(kind: keyof Rasters): Promise<Float64Array[]> {
    const columns: Float64Array[] = [];
    for (const [k, raster] of rasters[kind].entries()) {
      const column = await readColumn(job, state, refinement, raster, kind, k);
      for (let piece = 0; piece < column.length; piece++)
        if (Number.isNaN(column[piece])) isComplete[piece] = 0;
      columns.push(column);
    }
    return columns;
  }
  const [columns, codeColumns] = [await readAll('covariates'), await readAll('classes')];
  const complete = positiveIndices(isComplete);
  if (complete.length === 0) {
    throw optionError(
      'No part of the window has a value in every one of the rasters. Check their missing cells.',
    );
  }
  job.warn(...columns.flatMap((column, k) => classHints(k, column, complete)));
  const limit = columns.length > 0 ? mostClasses.withCovariates : mostClasses.alone;
  const classification = await classify(job, codeColumns, complete, limit);

  const pointPieces = await refinement.piecesAt(job, state.points);
  const masses = new Float64Array(isComplete.length);
  let lost = 0;
  for (let j = 0; j < pointPieces.length; j++) {
    if (isComplete[pointPieces[j]]) masses[pointPieces[j]] += state.weights ? state.weights[j] : 1;
    else lost++;
  }
  const message = `Left out ${counted(lost, 'point')} where a covariate is missing.`;
  if (lost > 0) job.warn({ code: 'missing-covariate', message });
  return { ...classification, refinement, columns, complete, pointPieces, masses };
}

import type { Extent } from '../raster/raster.js';
import { gather, sum } from '../support/arrays.js';
import { counted, LambdahatError, type Warning } from '../support/errors.js';
import { checkNames } from '../support/options.js';
import { sortedPoints } from './points.js';
import { type Categories, inInputOrder, type PatternState, stateKey } from './state.js';
import { indicesInside } from './window/contains.js';
import { readWindow, type WindowInput } from './window/read-window.js';

export interface PointColumns {
  readonly x: ArrayLike<number>;
  readonly y?: ArrayLike<number>;
  readonly z?: ArrayLike<number>;
  readonly weight?: ArrayLike<number>;
  readonly value?: ArrayLike<number>;
  readonly type?: ArrayLike<string | number>;
  readonly period?: ArrayLike<string | number>;
}

export interface PatternOptions {
  readonly window?: WindowInput;
  readonly coordinates?: 'planar' | 'lonlat';
  readonly unit?: 'km' | 'm';
}

export interface PointPattern {
  /** The number of points within the window. */
  readonly count: number;
  readonly dimension: number;
  readonly coordinates: 'planar' | 'lonlat';
  /** The window's length, area or volume. */
  readonly windowSize: number;
  /** The window's bounding box. */
  readonly extent: Extent;
  readonly warnings: readonly Warning[];
  /** A fresh copy of the points within the window, in the order given. */
  columns(): PointColumns;
}

export function pointPattern(data: PointColumns, options: PatternOptions = {}): PointPattern {
  checkNames(options, ['window', 'coordinates', 'unit'], 'pointPattern');
  const given = [data.x, data.y, data.z]
    .filter((axis) => axis !== undefined)
    .map((a) => Float64Array.from(a));
  const bad = given[0].findIndex((_, i) => given.some((axis) => !Number.isFinite(axis[i])));
  if (bad >= 0) throw new LambdahatError('invalid-point', `Point ${bad} is not finite.`);
  const window = readWindow(options.window!);
  const kept = indicesInside(window, given);
  const warnings: Warning[] = [];
  if (kept) {
    const message = `Left out ${counted(given[0].length - kept.length, 'point')} outside the window.`;
    warnings.push({ code: 'outside-window', message });
  }
  const { points, order } = sortedPoints(kept ? given.map((axis) => gather(axis, kept)) : given);
  const rows = kept ? gather(kept, order) : order;
  const categories = (column?: ArrayLike<string | number>): Categories | undefined => {
    if (!column) return undefined;
    const names = Array.from(rows, (row) => String(column[row]));
    const labels = [...new Set(names)].sort();
    return { labels, codes: Uint32Array.from(names, (name) => labels.indexOf(name)) };
  };
  const weights = data.weight && gather(data.weight, rows);
  const state: PatternState = {
    dimension: given.length,
    points,
    order,
    kept,
    inputCount: given[0].length,
    weights,
    totalWeight: weights ? sum(weights) : points.count,
    values: data.value && gather(data.value, rows),
    types: categories(data.type),
    periods: categories(data.period),
    window,
    extent: [window.min[0], window.min[1] ?? 0, window.max[0], window.max[1] ?? 1],
    warnings,
  };
  const columns = (): PointColumns => {
    const [x, y, z] = points.axes.map((axis) => inInputOrder(state, axis));
    return { x, y, z };
  };
  const { dimension, extent } = state;
  return Object.freeze({
    count: points.count,
    dimension,
    coordinates: 'planar',
    windowSize: window.size,
    extent,
    warnings,
    columns,
    [stateKey]: state,
  });
}

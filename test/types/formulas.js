// The formulas for marked patterns, written out pair by pair, and patterns to try them on.
import { pointPattern } from '../../src/index.js';
import { seededRandom } from '../../src/support/random.js';
import { uniformPoints, unitSquare } from '../support/patterns.js';

export const inSquare = (columns) => pointPattern(columns, { window: unitSquare });
export const total = (values) => Array.from(values).reduce((sum, value) => sum + value, 0);
export const labelsOf = (column) => [...new Set(column)].sort();

/** Uniform points in three periods. `chanceOfA(x, y, period)`; the rest are 'b' or 'c', two to one. */
export function markedPoints(count, seed, chanceOfA = (x) => x) {
  const { x, y } = uniformPoints(count, seed);
  const random = seededRandom(seed, 1);
  const period = Array.from(x, () => String(random.below(3)));
  const type = period.map((t, i) =>
    random.uniform() < chanceOfA(x[i], y[i], Number(t)) ? 'a' : random.below(3) ? 'b' : 'c',
  );
  return { x, y, type, period };
}

/** The kernel-weighted mean of `valueOf(j)` at (u, v), over the points that `keep` accepts. */
export function meanAt({ x, y, weight }, [u, v], { bandwidth, kernel }, valueOf, keep = () => true) {
  const terms = [...x.keys()].filter(keep).map((j) => {
    const squared = ((x[j] - u) ** 2 + (y[j] - v) ** 2) / bandwidth ** 2;
    const profile = kernel === 'quartic' ? Math.max(0, 1 - squared) ** 2 : Math.exp(-squared / 2);
    return [profile * (weight?.[j] ?? 1), valueOf(j)];
  });
  return total(terms.map(([w, value]) => w * value)) / total(terms.map(([w]) => w));
}

/** The probability of type `label` at each of the points. `keep(i, j)` says whether j counts at i. */
export const probabilityAtPoints = (data, options, label, keep = () => true) =>
  Array.from(data.x, (u, i) =>
    meanAt(
      data,
      [u, data.y[i]],
      options,
      (j) => Number(data.type[j] === label),
      (j) => keep(i, j),
    ),
  );

/** The leave-one-out log-likelihood, in logarithms throughout, without points that are alone in their type. */
export function typeLikelihood({ x, y, type, period, weight }, bandwidth, pooled = false) {
  const logSum = (i, others) => {
    const logs = others.map(
      (j) => Math.log(weight?.[j] ?? 1) - ((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2) / (2 * bandwidth ** 2),
    );
    const largest = Math.max(...logs);
    return largest + Math.log(total(logs.map((each) => Math.exp(each - largest))));
  };
  const terms = type.map((label, i) => {
    const others = [...type.keys()].filter((j) => j !== i && (!pooled || period[j] === period[i]));
    const own = others.filter((j) => type[j] === label);
    return own.length > 0 ? (weight?.[i] ?? 1) * (logSum(i, own) - logSum(i, others)) : 0;
  });
  return total(terms);
}

export function bestBandwidth(data, bandwidths, pooled) {
  const values = bandwidths.map((each) => typeLikelihood(data, each, pooled));
  return bandwidths[values.lastIndexOf(Math.max(...values))];
}

export function segregation(data, options) {
  const terms = labelsOf(data.type).flatMap((label) => {
    const values = probabilityAtPoints(data, options, label);
    const own = values.filter((_, i) => data.type[i] === label);
    const centre = options.centring === 'type-mean' ? total(own) / own.length : own.length / values.length;
    return values.map((value) => (value - centre) ** 2);
  });
  return total(terms);
}

export function temporalChange(data, options) {
  const terms = labelsOf(data.type).flatMap((label) => {
    const surfaces = labelsOf(data.period).map((t) =>
      probabilityAtPoints(data, options, label, (_, j) => data.period[j] === t),
    );
    return data.type.flatMap((_, i) => {
      const values = surfaces.map((surface) => surface[i]).filter((value) => !Number.isNaN(value));
      return values.map((value) => (value - total(values) / values.length) ** 2);
    });
  });
  return total(terms);
}

/** The columns with each point repeated as often as its weight says. */
export function repeated({ weight, ...columns }) {
  const repeat = (column) => Array.from(column).flatMap((value, i) => Array(weight[i]).fill(value));
  return Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, repeat(column)]));
}

import { type Points, pointsOf } from '../geometry/points.js';
import { targetPoints, type Targets } from '../geometry/targets.js';
import { polygonWindow, ringsOf, type Window } from '../geometry/window/window.js';
import type { PatternState } from '../pattern/state.js';
import { optionError } from '../support/errors.js';
import { invalidOption, isList } from '../support/options.js';

/** A symmetric, positive definite [[a, b], [b, c]]. For the Gaussian it is the kernel's covariance. */
export type BandwidthMatrix = readonly [readonly [number, number], readonly [number, number]];

export function resolveMatrix(option: unknown): BandwidthMatrix {
  const isPair = (value: unknown): value is ArrayLike<unknown> => isList(value) && value.length === 2;
  const entries = isPair(option)
    ? Array.from(option).flatMap((row) => (isPair(row) ? Array.from(row) : []))
    : [];
  if (entries.length !== 4 || !entries.every(Number.isFinite)) {
    throw invalidOption(
      'bandwidth',
      'a positive number, a matrix [[a, b], [b, c]] or the name of a method',
      option,
    );
  }
  const [a, b, mirrored, c] = entries as number[];
  const scale = Math.sqrt(a) * Math.sqrt(c);
  if (!(Math.abs(b - mirrored) <= 1e-9 * scale && Math.abs(b) < scale * (1 - 1e-12))) {
    throw optionError(
      `The bandwidth matrix [[${a}, ${b}], [${mirrored}, ${c}]] must be symmetric and positive definite.`,
    );
  }
  return [
    [a, b],
    [b, c],
  ];
}

/** |H|^(1/4) */
export function equivalentBandwidth([[a, b], [, c]]: BandwidthMatrix): number {
  return Math.sqrt(Math.sqrt(a) * Math.sqrt(c - (b / a) * b));
}

/** The kernel's bandwidth across its narrowest direction. */
export function narrowestBandwidth(matrix: BandwidthMatrix): number {
  const [[a, b], [, c]] = matrix;
  return equivalentBandwidth(matrix) ** 2 / Math.sqrt((a + c) / 2 + Math.hypot((a - c) / 2, b));
}

/** Shears and stretches the plane so that the kernel becomes round. Areas stay, and so intensities do. */
export function whiten(
  matrix: BandwidthMatrix,
  state: PatternState,
  targets: Targets,
): { points: Points; window: Window; targets: Targets } {
  const [[a, b]] = matrix;
  const stretch = equivalentBandwidth(matrix) / Math.sqrt(a);
  const [x0, y0] = state.window.min;
  const newX = (x: number): number => (x - x0) * stretch;
  const newY = (x: number, y: number): number => (y - y0 - (b / a) * (x - x0)) / stretch;
  const move = ({ axes: [x, y] }: Points): Points =>
    pointsOf([x.map(newX), y.map((each, i) => newY(x[i], each))]);
  const rings = ringsOf(state.window).map((ring) =>
    ring.map((each, i) => (i % 2 ? newY(ring[i - 1], each) : newX(each))),
  );
  return {
    points: move(state.points),
    window: polygonWindow(rings),
    targets:
      targets.kind === 'sources'
        ? targets
        : { kind: 'points', points: move(targetPoints(targets, state.points)) },
  };
}

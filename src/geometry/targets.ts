import { type Points, pointsOf } from './points.js';

/** Evenly spaced positions along one axis. */
export interface Ticks {
  readonly first: number;
  readonly step: number;
  readonly count: number;
}

/** Where a sum is evaluated. A grid runs along x first, then y. */
export type Targets =
  | { readonly kind: 'sources'; readonly leaveOneOut?: boolean }
  | { readonly kind: 'points'; readonly points: Points }
  | { readonly kind: 'grid'; readonly x: Ticks; readonly y: Ticks };

export function targetCount(targets: Targets, sources: Points): number {
  if (targets.kind === 'grid') return targets.x.count * targets.y.count;
  return targets.kind === 'points' ? targets.points.count : sources.count;
}

/** The targets spelt out as positions. */
export function targetPoints(targets: Targets, sources: Points): Points {
  if (targets.kind !== 'grid') return targets.kind === 'points' ? targets.points : sources;
  const [x, y] = [0, 1].map(() => new Float64Array(targetCount(targets, sources)));
  for (let row = 0, cell = 0; row < targets.y.count; row++) {
    for (let column = 0; column < targets.x.count; column++, cell++) {
      x[cell] = targets.x.first + column * targets.x.step;
      y[cell] = targets.y.first + row * targets.y.step;
    }
  }
  return pointsOf([x, y]);
}

/** The same targets, with a grid spelt out. */
export function asPoints(targets: Targets, sources: Points): Targets {
  return targets.kind === 'grid' ? { kind: 'points', points: targetPoints(targets, sources) } : targets;
}

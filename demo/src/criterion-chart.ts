import * as Plot from '@observablehq/plot';
import type { BandwidthMethod } from 'lambdahat';
import type { Curve } from './protocol.js';

const captions: Partial<Record<BandwidthMethod, string>> = {
  cvl: 'Sum of 1/λ over the points. It should equal the window’s area (dashed).',
  likelihood: 'Leave-one-out log-likelihood. Higher is better.',
  'type-likelihood': 'Leave-one-out log-likelihood of the types. Higher is better.',
};

export function criterionCaption(method: BandwidthMethod): string {
  return captions[method] ?? 'Estimated error. Lower is better.';
}

/** A criterion runs off steeply far from its optimum, which would flatten the part that matters. */
function valuesInView({ method, criterion }: Curve, area: number): number[] {
  const sorted = [...criterion.filter(Number.isFinite).sort()];
  const trim = Math.floor(sorted.length / 5);
  if (method === 'cvl') return [...sorted.slice(0, -trim), area];
  return method.endsWith('likelihood') ? sorted.slice(trim) : sorted.slice(0, sorted.length - trim);
}

interface ChartOptions {
  /** Absent while it is being computed. */
  readonly curve?: Curve;
  readonly span: readonly number[];
  readonly chosen: number;
  readonly current: number;
  readonly area: number;
}

export function criterionChart({ curve, span, chosen, current, area }: ChartOptions): Element {
  const inView = curve ? valuesInView(curve, area) : [];
  const [low, high] = [Math.min(...inView), Math.max(...inView)];
  const points = curve && Array.from(curve.bandwidths, (each, i) => [each, curve.criterion[i]]);
  const size = Math.max(-low, high);
  const tickFormat = size > 1e4 ? '.4~s' : size < 0.01 ? '.2~e' : '.4~g';
  return Plot.plot({
    width: 300,
    height: 150,
    marginLeft: 50,
    marginRight: 10,
    marginTop: 8,
    marginBottom: 22,
    ariaLabel: 'The criterion against the bandwidth',
    x: { type: 'log', domain: span, ticks: 4, tickSize: 3, tickFormat: '~g' },
    y: low < high ? { domain: [low, high], inset: 8, ticks: 4, tickSize: 3, tickFormat } : { axis: null },
    marks: [
      Plot.frame({ strokeOpacity: 0.3 }),
      curve?.method === 'cvl' ? Plot.ruleY([area], { strokeDasharray: '3 3' }) : null,
      points && Plot.line(points, { stroke: 'var(--text)', curve: 'monotone-x', clip: true }),
      Plot.ruleX([chosen], { strokeOpacity: 0.6 }),
      Plot.ruleX([current], { stroke: 'var(--accent)', strokeWidth: 2 }),
    ],
  });
}

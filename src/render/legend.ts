import { checkNames, invalidOption, numberBetween } from '../support/options.js';
import {
  colourOptionNames,
  colourRamp,
  type ColourScale,
  openEnds,
  rampSize,
  resolveScale,
} from './colour-scale.js';
import { scaleTicks } from './ticks.js';

export interface LegendOptions {
  /** The words above the bar. The default is "Points per km²", or whatever `unit` says. */
  readonly label?: string;
  /** The unit of length, such as a geographic raster's `unit`. */
  readonly unit?: string;
  /** What is summed in place of points, as from `pattern.amount`. The label is then "megawatts per km²". */
  readonly amount?: string;
  /** In CSS pixels. The default is 320. */
  readonly width?: number;
}

const [height, margin, barTop, barHeight, fontSize, arrowLength] = [52, 18, 20, 12, 11, 9];

export function optionalText(name: string, value: unknown): string | undefined {
  if (value === undefined || typeof value === 'string') return value;
  throw invalidOption(name, 'a string', value);
}

/** What the colours of an intensity mean. */
export function intensityLabel(
  { unit, amount }: Pick<LegendOptions, 'unit' | 'amount'>,
  dimension = 2,
): string {
  return `${amount || 'Points'} per ${unit ? `${unit}²` : `unit ${['length', 'area', 'volume'][dimension - 1]}`}`;
}

/** How a scale that is not even says so, beside its bar. */
export function scaleNote({ transform }: ColourScale): string {
  return { linear: '', sqrt: 'square-root scale', log: 'log scale', quantile: 'quantile scale' }[transform];
}

export function escapeXml(text: string): string {
  // XML has no way to write control characters or half a surrogate pair.
  const printable = text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ');
  return printable.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A labelled colour bar as SVG markup. Its text takes the page's font and colour. */
export function legendSvg(scale: ColourScale, options: LegendOptions = {}): string {
  checkNames(scale, colourOptionNames, "legendSvg's scale");
  checkNames(options, ['label', 'unit', 'amount', 'width'], 'legendSvg');
  const checked = resolveScale([], scale);
  const width = numberBetween('width', options.width ?? 320, 100, 10_000);
  const [unit, amount] = [optionalText('unit', options.unit), optionalText('amount', options.amount)];
  const label = escapeXml(optionalText('label', options.label) ?? intensityLabel({ unit, amount }));
  const length = width - 2 * margin;
  const x = (position: number): string => (margin + position * length).toFixed(2);

  // Bands rather than a gradient, which would need an id that is unique in the page.
  const ramp = colourRamp(checked);
  const fill = (i: number): string =>
    `#${Array.from(ramp.subarray(4 * i, 4 * i + 4), (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
  const bands = Array.from({ length: rampSize }, (_, i) => {
    const [from, to] = [x(i / rampSize), x((i + 1) / rampSize)];
    return `<path d="M${from} ${barTop}H${to}v${barHeight}H${from}" fill="${fill(i)}"/>`;
  });
  const arrows = openEnds(checked).map((isOpen, end) => {
    const outline = `M${x(end)} ${barTop}v${barHeight}l${end ? arrowLength : -arrowLength} ${-barHeight / 2}z`;
    return isOpen ? `<path d="${outline}" fill="${fill(end * (rampSize - 1))}"/>` : '';
  });
  const ticks = scaleTicks(checked, length / (0.6 * fontSize)).map(
    (tick) =>
      `<path d="M${x(tick.position)} ${barTop + barHeight}v4" stroke="currentColor"/>` +
      `<text x="${x(tick.position)}" y="${height - 4}" text-anchor="middle">${tick.label}</text>`,
  );
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ` +
    `role="img" aria-label="${label}" font-size="${fontSize}" fill="currentColor" overflow="visible">` +
    `<text x="${margin}" y="13" font-size="${fontSize + 1}">${label}</text>` +
    `<g shape-rendering="crispEdges">${bands.join('')}</g>${arrows.join('')}${ticks.join('')}</svg>`
  );
}

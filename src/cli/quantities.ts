import type { Moment } from '../index.js';
import { formatNumber } from '../render/ticks.js';
import type { Report } from './report.js';

/** A length or other measure for people to read, such as "2.5 km" or "40 m". */
export function quantity(value: number, unit?: string, digits = 2): string {
  if (unit === 'km' && value < 0.995) return quantity(1000 * value, 'm', digits);
  return `${formatNumber(value, digits)} ${unit ?? ''}`.trim();
}

/** A bandwidth in time, such as "12.5 days". */
export function duration({ bandwidth, unit }: Omit<Moment, 'at'>): string {
  return quantity(bandwidth, unit && (bandwidth === 1 ? unit : `${unit}s`), 3);
}

/** The lines of a summary that tell of a run of moments. */
export function momentLines({ time, moments = [] }: Report): Record<string, string | undefined> {
  const names = moments.map(({ name }) => name);
  return {
    'Time bandwidth': time && duration(time),
    Moments:
      time && (names.length > 3 ? `${names.length}, from ${names[0]} to ${names.at(-1)}` : names.join(', ')),
  };
}

/** A place, with the decimals that tell apart cells of a given size. */
export function placeName(position: readonly number[], cellSize: number, isGeographic: boolean): string {
  const decimals = Math.min(12, Math.max(0, Math.ceil(-Math.log10(cellSize))));
  if (!isGeographic) return position.map((at, a) => `${'xy'[a]} = ${at.toFixed(decimals)}`).join(', ');
  const [longitude, latitude] = [position[0] - 360 * Math.round(position[0] / 360), position[1]];
  const degrees = (at: number, sides: string): string =>
    `${Math.abs(at).toFixed(decimals)}°${sides[at < 0 ? 0 : 1]}`;
  return `${degrees(latitude, 'SN')}, ${degrees(longitude, 'WE')}`;
}

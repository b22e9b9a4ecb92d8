// How results are put into words.
import type { ColourScale } from 'lambdahat/render';
import type { Dataset, Estimate, Significance, Times, TimeSpan } from './protocol.js';

const backendNames = { webgpu: 'WebGPU', cpu: 'CPU', reference: 'Reference' };

export function number(value: number, digits = 3): string {
  const tiny = value !== 0 && Math.abs(value) < 1e-4;
  return tiny
    ? value.toExponential(digits - 1)
    : value.toLocaleString('en-US', { maximumSignificantDigits: digits });
}

export function length(value: number, { coordinates }: Dataset): string {
  return number(value) + (coordinates === 'lonlat' ? ' km' : '');
}

export function place(x: number, y: number, { coordinates }: Dataset): string {
  if (coordinates === 'planar') return `x ${number(x, 7)}, y ${number(y, 7)}`;
  const longitude = x - 360 * Math.round(x / 360);
  return `${Math.abs(y).toFixed(4)}°${y < 0 ? 'S' : 'N'} ${Math.abs(longitude).toFixed(4)}°${longitude < 0 ? 'W' : 'E'}`;
}

export function size({ count, windowSize, coordinates }: Dataset): string {
  const area = coordinates === 'lonlat' ? `${number(windowSize)} km²` : `an area of ${number(windowSize)}`;
  return `${number(count, 9)} ${count === 1 ? 'point' : 'points'} in ${area}`;
}

/** What the colours mean. */
export function quantity({ quantity }: Estimate, type: string, dataset: Dataset, rate = ''): string {
  if (quantity === 'probability') return `Probability of “${type}”`;
  if (quantity === 'risk') return `Relative risk of “${type}” against the rest`;
  if (quantity === 'mean') return `Mean ${dataset.columns.value}`;
  const intensity = `${dataset.columns.amount ?? dataset.columns.weight ?? 'Points'} per ${dataset.coordinates === 'lonlat' ? 'km²' : 'unit area'}${rate}`;
  return quantity === 'error' ? `${intensity}: standard error` : intensity;
}

export function legend(label: string, { transform }: ColourScale): string {
  return (
    label +
    { linear: '', sqrt: ', square-root scale', log: ', log scale', quantile: ', quantiles' }[transform]
  );
}

export function period([from, to]: TimeSpan, { kind }: Times): string {
  if (kind === 'integers') return to - from === 1 ? `${from}` : `${from} to ${to - 1}`;
  if (kind === 'numbers') return `${number(from, 12)} to ${number(to, 12)}`;
  const hours = (to - from) / 3_600_000;
  const format = new Intl.DateTimeFormat('en-GB', {
    timeZone: 'UTC',
    year: 'numeric',
    ...(hours <= 31 * 24 && { month: 'short' }),
    ...(hours <= 7 * 24 && { day: 'numeric' }),
    ...(hours < 24 && { hour: '2-digit', minute: '2-digit', timeZoneName: 'short' }),
    ...(to - from < 60_000 && { second: '2-digit' }),
  });
  // The figure's font has no thin spaces.
  return format.formatRange(from, to - 1).replace(/\s*–\s*/, ' to ');
}

export function segregation({ pValue, simulations }: Significance): string {
  return `Segregation: p = ${number(pValue)}, from ${simulations} relabellings at this bandwidth`;
}

export function bandwidths({ fit, mixture, ofRaster }: Estimate, dataset: Dataset): string {
  if (ofRaster?.classes) return `The count over the area, for each of ${number(ofRaster.classes, 9)} classes`;
  if (ofRaster) return `Bandwidth ${number(ofRaster.bandwidth)}, in the raster’s unit`;
  if (mixture) return `Mixed bandwidths, typically ${length(mixture.bandwidth, dataset)}`;
  if (!fit) return 'No bandwidth to choose';
  const pilot = fit.pilotBandwidth ? `, pilot ${length(fit.pilotBandwidth, dataset)}` : '';
  return `Bandwidth ${fit.matrix ? 'matrix, as wide as ' : ''}${length(fit.bandwidth, dataset)}${pilot}`;
}

export function timing({ backend, milliseconds }: Estimate): string {
  const time = milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${number(milliseconds / 1000)} s`;
  return `${backendNames[backend]} · ${time}`;
}

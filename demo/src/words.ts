// How results are put into words.
import type { Warning } from 'lambdahat';
import type { Dataset, Estimate } from './protocol.js';

const backendNames = { webgpu: 'WebGPU', cpu: 'CPU', reference: 'Reference' };

/** The labels of the controls that set the library's options. */
const controls = new Map(
  Object.entries({
    x: 'x or longitude',
    y: 'y or latitude',
    coordinates: 'Coordinates',
    weight: 'Weight',
    value: 'Value',
    type: 'Type',
    window: 'Window',
    adaptive: 'Estimator',
    kernel: 'Kernel',
    edge: 'Edge correction',
    method: 'Bandwidth selector',
    bandwidth: 'Bandwidth',
    backend: 'Back end',
    'grid.cells': 'Intensity cells',
  }),
);

/** An error or warning of the library, with the page's controls in place of its options. */
export function message({ message, wording }: Omit<Warning, 'code'>): string {
  const pieces = wording?.map((piece) => {
    if (typeof piece === 'string') return piece;
    const control = controls.get(piece.option);
    const name = control ? `“${control}”` : `the library’s option ${piece.option}`;
    return piece.value === undefined ? name : `${name} set to “${piece.value}”`;
  });
  return pieces?.join('') ?? message;
}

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
  const longitude = x > 180 ? x - 360 : x;
  return `${Math.abs(y).toFixed(3)}°${y < 0 ? 'S' : 'N'} ${Math.abs(longitude).toFixed(3)}°${longitude < 0 ? 'W' : 'E'}`;
}

export function size({ count, windowSize, coordinates }: Dataset): string {
  const area = coordinates === 'lonlat' ? `${number(windowSize)} km²` : `an area of ${number(windowSize)}`;
  return `${number(count, 9)} ${count === 1 ? 'point' : 'points'} in ${area}`;
}

/** What the colours mean. */
export function quantity(estimate: Estimate, type: string, dataset: Dataset): string {
  if (estimate.quantity === 'probability') return `Probability of “${type}”`;
  if (estimate.quantity === 'mean') return `Mean ${dataset.columns.value}`;
  return `${dataset.columns.weight ?? 'Points'} per ${dataset.coordinates === 'lonlat' ? 'km²' : 'unit area'}`;
}

export function bandwidths({ fit }: Estimate, dataset: Dataset): string {
  if (!fit) return 'No bandwidth to choose';
  const pilot = fit.pilotBandwidth ? `, pilot ${length(fit.pilotBandwidth, dataset)}` : '';
  return `Bandwidth ${fit.matrix ? 'matrix, as wide as ' : ''}${length(fit.bandwidth, dataset)}${pilot}`;
}

export function timing({ backend, milliseconds }: Estimate): string {
  const time = milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${number(milliseconds / 1000)} s`;
  return `${backendNames[backend]} · ${time}`;
}

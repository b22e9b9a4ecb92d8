import type * as L from 'leaflet';
import { find } from './dom.js';

/** Tells where the user wants a value: under the pointer, or in the middle of a map that the keys move. */
export function followProbe(map: L.Map, onProbe: (place?: L.LatLng) => void): void {
  const root = map.getContainer();
  let isByKeys = false;
  function point(place?: L.LatLng, byKeys = false): void {
    isByKeys = byKeys;
    onProbe(place);
  }
  map.on('mousemove click', (event) => point((event as L.LeafletMouseEvent).latlng));
  map.on('move', () => isByKeys && onProbe(map.getCenter()));
  // A finger leaves as soon as it lifts, which is when the value can first be seen.
  root.onpointerleave = ({ pointerType }): void => void (pointerType === 'touch' || point());
  root.onblur = (): void => point();
  root.onkeydown = ({ key }): void => {
    if (key === 'Escape') point();
    else if (/^Arrow|^[-+=]$/.test(key)) point(map.getCenter(), true);
  };
}

interface Reading {
  /** Shares of the map's width from the left, and of its height from the top. */
  readonly across: number;
  readonly down: number;
  readonly value: string;
  readonly label: string;
  readonly place: string;
}

export function showReading(marker: HTMLElement, reading?: Reading): void {
  marker.hidden = !reading || ![reading.across, reading.down].every((share) => share >= 0 && share <= 1);
  if (!reading) return;
  for (const name of ['across', 'down'] as const)
    marker.style.setProperty(`--${name}`, String(reading[name]));
  for (const name of ['value', 'label', 'place'] as const)
    find(marker, `.${name}`).textContent = reading[name];
}

import type { Raster } from 'lambdahat';
import { type ColourScale, toCanvas } from 'lambdahat/render';
import { find } from './dom.js';
import { type Dataset, pathSize } from './protocol.js';
import * as words from './words.js';

/** A place on the map, as shares of its width from the left and of its height from the top. */
export type Probe = readonly [number, number];

const arrows: Record<string, Probe> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Canvas pixels to a cell, so that the window's edge is sharper than the raster. */
const sharpness = 2;

const clamp = (share: number): number => Math.min(0.9999, Math.max(0, share));

/** A raster under the window's outline, with a probe that follows the pointer or the arrow keys. */
export class MapView {
  private probe?: Probe;
  private shown?: { raster: Raster; label: string; dataset: Dataset };

  constructor(
    private readonly root: HTMLElement,
    onProbe: (probe?: Probe) => void,
  ) {
    root.onpointermove = root.onpointerdown = ({ clientX, clientY }): void => {
      const { left, top, width, height } = root.getBoundingClientRect();
      onProbe([clamp((clientX - left) / width), clamp((clientY - top) / height)]);
    };
    // A finger leaves as soon as it lifts, which is when the value can first be seen.
    root.onpointerleave = ({ pointerType }): void => void (pointerType === 'touch' || onProbe());
    root.onblur = (): void => onProbe();
    root.onkeydown = (event): void => {
      const arrow = arrows[event.key];
      if (!arrow) return event.key === 'Escape' ? onProbe() : undefined;
      event.preventDefault();
      const [[x, y], step] = [this.probe ?? [0.5, 0.5], event.shiftKey ? 0.1 : 0.01];
      onProbe([clamp(x + step * arrow[0]), clamp(y + step * arrow[1])]);
    };
  }

  /** Empties the map, and gives it the dataset's window and points. */
  reset(dataset?: Dataset): void {
    this.clear();
    this.setPath('outline', dataset?.outline);
    this.setPath('dots', dataset?.dots);
    if (!dataset) return;
    const [west, south, east, north] = dataset.extent;
    const squeeze = dataset.coordinates === 'lonlat' ? Math.cos(((south + north) * Math.PI) / 360) : 1;
    this.root.style.setProperty('--aspect', String((squeeze * (east - west)) / (north - south)));
  }

  clear(): void {
    this.shown = undefined;
    find<HTMLCanvasElement>(this.root, 'canvas').width = 0;
    for (const layer of ['lines', 'commoner', 'rarer'] as const) this.setPath(layer);
    this.showProbe();
  }

  setPath(layer: 'outline' | 'dots' | 'lines' | 'commoner' | 'rarer', path = ''): void {
    find(this.root, `path.${layer}`).setAttribute('d', path);
  }

  paint(raster: Raster, scale: ColourScale, label: string, dataset: Dataset): void {
    this.shown = { raster, label, dataset };
    const canvas = find<HTMLCanvasElement>(this.root, 'canvas');
    [canvas.width, canvas.height] = [sharpness * raster.width, sharpness * raster.height];
    const context = canvas.getContext('2d')!;
    context.scale(canvas.width / pathSize, canvas.height / pathSize);
    context.clip(new Path2D(dataset.outline), 'evenodd');
    context.resetTransform();
    // Copies shifted by a cell go beneath, to fill the slivers between the last cells and the outline.
    const image = toCanvas(raster, scale);
    for (const [x, y] of [...Object.values(arrows), [0, 0]]) {
      context.drawImage(image, sharpness * x, sharpness * y, canvas.width, canvas.height);
    }
    this.showProbe(this.probe);
  }

  showProbe(probe?: Probe): void {
    this.probe = probe;
    const marker = find(this.root, '.probe');
    marker.hidden = !probe || !this.shown;
    if (!probe || !this.shown) return;
    const [[across, down], { raster, label, dataset }] = [probe, this.shown];
    const {
      values,
      width,
      height,
      extent: [west, south, east, north],
    } = raster;
    const value = values[(height - 1 - Math.floor(down * height)) * width + Math.floor(across * width)];
    marker.style.setProperty('--across', String(across));
    marker.style.setProperty('--down', String(down));
    find(marker, '.value').textContent = Number.isNaN(value) ? 'No estimate here' : words.number(value);
    find(marker, '.label').textContent = Number.isNaN(value) ? '' : label;
    find(marker, '.place').textContent = words.place(
      west + across * (east - west),
      north - down * (north - south),
      dataset,
    );
  }
}

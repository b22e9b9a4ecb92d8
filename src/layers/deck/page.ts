// deck.gl has no place for a layer's own controls, so the legend goes beside its canvas.
import type { Viewport } from '@deck.gl/core';
import type { Corner } from '../options.js';
import type { IntensityOverlay } from '../overlay.js';

type Canvas = HTMLCanvasElement | null | undefined;

export function placeLegend(canvas: Canvas, element: HTMLElement, corner: Corner): () => void {
  const [vertical, horizontal] = corner.split('-');
  const holder = document.createElement('div');
  holder.style.cssText = `position: absolute; ${vertical}: 10px; ${horizontal}: 10px; pointer-events: none`;
  holder.append(element);
  canvas?.parentElement?.append(holder);
  return () => holder.remove();
}

/** Keeps the legend's value up with the pointer, which picking would do only for a `pickable` layer. */
export function followPointer(
  canvas: Canvas,
  viewport: () => Viewport,
  overlay: Pick<IntensityOverlay, 'pointAt'>,
): () => void {
  const listening = new AbortController();
  const { signal } = listening;
  const point = ({ offsetX, offsetY }: PointerEvent): void => {
    const { x, y } = viewport();
    const [longitude, latitude] = viewport().unproject([offsetX - x, offsetY - y]);
    overlay.pointAt([longitude, latitude]);
  };
  canvas?.addEventListener('pointermove', point, { signal });
  canvas?.addEventListener('pointerdown', point, { signal });
  canvas?.addEventListener('mouseleave', () => overlay.pointAt(), { signal });
  return () => listening.abort();
}

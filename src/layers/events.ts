import type { RunResult } from '../engine/run-job.js';
import type { EstimateSummary } from '../estimators/fit-estimate.js';
import type { Raster } from '../raster/raster.js';
import type { ColourScale } from '../render/colour-scale.js';
import type { Warning } from '../support/errors.js';
import { oneOf } from '../support/options.js';
import type { ProgressReport } from './messages.js';
import type { PatternSummary } from './worker/load-pattern.js';

/** The choices of the fit, as `fitIntensity` reports them. */
export interface FitSummary extends EstimateSummary, RunResult {}

/** What is on the map. */
export interface Drawing {
  /** A 'preview' stands in while the estimate is being fitted, and a 'draft' while the view or the filter changes. */
  readonly detail: 'preview' | 'draft' | 'sharp';
  readonly scale: ColourScale;
  readonly label: string;
  /** The values at which contours are drawn. */
  readonly levels: readonly number[];
  /** The finest raster. Absent where the window is out of view. */
  readonly raster?: Raster;
}

export interface OverlayEvents {
  load: PatternSummary;
  progress: ProgressReport;
  fit: FitSummary;
  draw: Drawing;
  /** `value` is NaN off the window, and once the pointer has left the map. */
  hover: { readonly value: number };
  warning: Warning;
  error: Error;
}

export const eventNames = ['load', 'progress', 'fit', 'draw', 'hover', 'warning', 'error'] as const;

type Listener<Name extends keyof OverlayEvents> = (event: OverlayEvents[Name]) => void;

export class OverlayEmitter {
  private readonly listeners = new Map(eventNames.map((name) => [name, new Set<Listener<never>>()]));

  /** Calls `listener` at each event of this name. */
  on<Name extends keyof OverlayEvents>(name: Name, listener: Listener<Name>): this {
    this.listeners.get(oneOf('The event', name, eventNames))!.add(listener);
    return this;
  }

  /** Takes back a listener that `on` was given. */
  off<Name extends keyof OverlayEvents>(name: Name, listener: Listener<Name>): this {
    this.listeners.get(name)?.delete(listener);
    return this;
  }

  protected emit<Name extends keyof OverlayEvents>(name: Name, event: OverlayEvents[Name]): void {
    const listeners = [...this.listeners.get(name)!] as Listener<Name>[];
    if (listeners.length === 0) logUnheard(name, event);
    for (const listener of listeners) {
      try {
        listener(event);
      } catch (error) {
        // A listener's fault is the page's, and must not stop the layer.
        reportError(error);
      }
    }
  }
}

/** Warnings and errors that nobody listens for go to the console. */
export function logUnheard(name: keyof OverlayEvents, event: unknown): void {
  if (name === 'warning') console.warn(`lambdahat: ${(event as Warning).message}`);
  if (name === 'error') console.error(event);
}

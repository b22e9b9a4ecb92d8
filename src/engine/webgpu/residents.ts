import type { Pace } from '../../support/pace.js';
import { type Column, type HeldColumn, isHeld } from '../columns.js';
import { sameSources, type Sources } from '../sources.js';
import { DeviceSources } from './device-sources.js';
import type { Frame } from './frame.js';
import type { Gpu } from './gpu.js';
import { readScales } from './pilot.js';
import { type Scalings, uploadScalings } from './scalings.js';

/** A column of scales lives in the scalings that it gives to sources of certain weights. */
interface Held {
  readonly weights?: Float64Array;
  readonly scalings: Scalings;
}

/** What one call has on the device: the columns that it holds, and the sources that it used last. */
export class Residents {
  readonly held = new Map<Column | undefined, Held>();
  private latest?: { sources: Sources<Column>; resident: DeviceSources; lasting: boolean };

  constructor(private readonly gpu: Gpu) {}

  async load(sources: Sources<Column>, frame: Frame, pace: Pace): Promise<DeviceSources> {
    const { gpu, latest } = this;
    if (latest?.resident.frame.unit === frame.unit && sameSources(latest.sources, sources))
      return latest.resident;
    latest?.resident.free(latest.lasting);
    const held = this.held.get(sources.scales);
    const lasting = held !== undefined && held.weights === sources.weights;
    const scalings = lasting ? held.scalings : await uploadScalings(gpu, await this.onHost(sources), pace);
    this.latest = { sources, resident: new DeviceSources(gpu, sources.points, frame, scalings), lasting };
    return this.latest.resident;
  }

  read(column: HeldColumn): Promise<Float64Array> {
    return readScales(this.gpu, this.held.get(column)!.scalings);
  }

  /** The same sources with numbers for columns. */
  async onHost({ points, weights, scales }: Sources<Column>): Promise<Sources> {
    return {
      points,
      weights,
      scales: isHeld(scales) ? (scales.numbers ??= await this.read(scales)) : scales,
    };
  }
}

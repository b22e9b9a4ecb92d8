import { type AreaOptions, readStudyArea, type StudyArea } from '../geometry/study-area.js';
import type { WindowInput } from '../geometry/window/read-window.js';
import type { PointPattern } from '../pattern/public-pattern.js';
import { stateKey, stateOf } from '../pattern/state.js';
import { optionError, type Warning } from '../support/errors.js';
import { checkNames, invalidOption } from '../support/options.js';
import { type Random, resolveSeed, seededRandom } from '../support/random.js';
import { mention, worded } from '../support/wording.js';

/** A window in any form that `pointPattern` takes, or a pattern whose window and coordinates are to be used. */
export type Region = WindowInput | PointPattern;

export interface SimulationOptions extends Pick<AreaOptions, 'coordinates' | 'unit'> {
  /** The same seed and options give the same result. The default is a fresh one. */
  readonly seed?: number;
}

/** One public call of a simulator. */
export interface Simulation {
  readonly area: StudyArea;
  readonly seed: number;
  readonly random: Random;
  /** Added to. */
  readonly warnings: Warning[];
}

function areaOf(region: Region, { coordinates, unit }: SimulationOptions): StudyArea {
  if (typeof region !== 'object' || region === null)
    throw invalidOption('The first argument', 'a window or a pattern', region);
  if (!(stateKey in region)) return readStudyArea({ window: region as WindowInput, coordinates, unit });
  if (coordinates !== undefined || unit !== undefined) {
    const message = worded`A pattern brings its own ${mention('coordinates')} and ${mention('unit')}. Leave those options out.`;
    throw optionError(message);
  }
  const { dimension, window, footprint, extent, projection, warnings } = stateOf(region);
  const aboutWindow = warnings.filter(({ code }) => code !== 'outside-window');
  return { dimension, window, footprint, extent, projection, warnings: aboutWindow };
}

/** Each function has a stream of its own, so that one seed can serve a process and then its thinning. */
export function randomFor(owner: string, seed: number): Random {
  const stream = [...owner].reduce((hash, letter) => (Math.imul(hash, 31) + letter.charCodeAt(0)) | 0, 0);
  return seededRandom(seed, stream);
}

/** `own` names the options beyond those in SimulationOptions. */
export function startSimulation(
  owner: string,
  region: Region,
  options: SimulationOptions,
  own: string[],
): Simulation {
  checkNames(options, [...own, 'coordinates', 'unit', 'seed'], owner);
  const area = areaOf(region, options);
  const seed = resolveSeed(options.seed);
  const warnings = area.warnings.map((warning) => ({ ...warning }));
  return { area, seed, random: randomFor(owner, seed), warnings };
}

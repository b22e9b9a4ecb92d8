import type { Command } from '../command.js';
import { bandwidth, k } from './curves.js';
import { map } from './map.js';
import { bootstrap, covariate, intensity, mean, quadrats, tessellation } from './maps.js';
import { risk } from './risk.js';
import { processes } from './simulate.js';
import { change, segregation, types } from './types.js';

const methods = {
  map,
  intensity,
  bandwidth,
  tessellation,
  quadrats,
  covariate,
  mean,
  bootstrap,
  risk,
  types,
  segregation,
  change,
  k,
};

/** By name, in the order of the help. */
export const commands: ReadonlyMap<string, Command> = new Map([
  ...Object.entries(methods),
  ...Object.entries(processes).map(([name, command]) => [`simulate ${name}`, command] as const),
]);

import { checkBandwidth } from '../../model/check-bandwidth.js';
import { requireMark } from '../../pattern/marks.js';
import { type PatternState, unsortedOf } from '../../pattern/state.js';
import { degeneratePattern } from '../../support/errors.js';
import { checkNames, invalidOption, oneOf } from '../../support/options.js';

export interface MultiscaleOptions {
  /** The narrowest σ allowed. By default the ladder ends where the data stop showing detail. */
  readonly finest?: number;
  /** What is held out to judge the parts: positions at random (the default), or runs of consecutive periods, or else of time. */
  readonly holdOut?: 'points' | 'period';
  /** Decides which points are held out. The default is 0, so the same call gives the same map. */
  readonly seed?: number;
}

export type MultiscaleSettings = Required<MultiscaleOptions>;

function requireTwoTimes({ times, weights }: PatternState): void {
  const counts = (_: number, i: number): boolean => weights?.[i] !== 0;
  const first = times!.find(counts);
  if (times!.some((time, i) => time !== first && counts(time, i))) return;
  throw degeneratePattern(
    'Holding out by period needs points at 2 or more times. Check the window and the "time" column.',
  );
}

export function resolveMultiscale(
  state: PatternState,
  option: unknown = false,
): MultiscaleSettings | undefined {
  if (option === false) return undefined;
  const given = option === true ? {} : option;
  if (typeof given !== 'object') throw invalidOption('multiscale', 'true, false or an object', option);
  checkNames(given, ['finest', 'holdOut', 'seed'], 'multiscale');
  const { finest, holdOut = 'points', seed = 0 } = given as MultiscaleOptions;
  if (!Number.isSafeInteger(seed)) throw invalidOption('multiscale.seed', 'a whole number', seed);
  if (oneOf('multiscale.holdOut', holdOut, ['points', 'period']) === 'period') {
    if (unsortedOf(state).times && !state.periods) requireTwoTimes(unsortedOf(state));
    else requireMark(state, 'period', 'Holding out by period', 2);
  }
  return {
    finest: finest === undefined ? 0 : checkBandwidth(state, 'multiscale.finest', finest),
    holdOut,
    seed,
  };
}

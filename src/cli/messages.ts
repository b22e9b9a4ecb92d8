import type { Warning } from '../support/errors.js';
import { messageOf, type OptionMention } from '../support/wording.js';
import { isFlagName, spell, usageOf } from './flags.js';

const systemReasons: Record<string, string> = {
  ENOENT: 'No such file or folder.',
  ENOTDIR: 'A part of the path is not a folder.',
  EISDIR: 'It is a folder, not a file.',
  EACCES: 'Permission denied.',
  EPERM: 'Permission denied.',
  EROFS: 'The disk is read-only.',
  ENOSPC: 'The disk is full.',
};

/** The options whose flags have other names. */
const renamed = new Map([
  ['grid.z', 'slice'],
  ['covariates', 'covariate'],
  ['byPeriod', 'period'],
]);

/** The flag for an option, if there is one. With the `prefix` "window", that is --window-x rather than --x. */
function asFlag({ option, value, asked }: OptionMention, prefix: string): string | undefined {
  // Most commands have no such flag, so the advice names those that do.
  if (option === 'multiscale' && value === true) return 'lambdahat map, or lambdahat intensity --multiscale';
  const name =
    renamed.get(option) ??
    option.replace(/^(grid|adaptive|multiscale)\./, '').replace(/\.(.)/, (_, first) => first.toUpperCase());
  const key = [prefix + name[0].toUpperCase() + name.slice(1), name].find(isFlagName);
  if (!key) return undefined;
  if (asked) return usageOf(key);
  if (value === undefined || value === true) return spell(key);
  if (value === false) return `no ${spell(key)}`;
  return `${spell(key)} ${typeof value === 'number' || /^[\w-]+$/.test(value) ? value : `"${value}"`}`;
}

/** The message of an error or a warning, with flags where it speaks of the library's options. */
export function withFlags({ message, wording }: Omit<Warning, 'code'>, prefix = ''): string {
  return wording ? messageOf(wording, (mention) => asFlag(mention, prefix)) : message;
}

/** Text from files and arguments can hold line breaks, and codes that a terminal would obey. */
export function oneLine(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}

export function reasonOf(error: unknown, prefix = ''): string {
  if (!(error instanceof Error)) return String(error);
  return systemReasons[(error as NodeJS.ErrnoException).code ?? ''] ?? withFlags(error, prefix);
}

/** Runs `work`, and puts the file's name before the message of any failure. `prefix` is that of its flags. */
export async function concerning<Result>(
  path: string,
  work: () => Promise<Result>,
  prefix = '',
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw new Error(`${path === '-' ? 'standard input' : path}: ${reasonOf(error, prefix)}`, {
      cause: error,
    });
  }
}

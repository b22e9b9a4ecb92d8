import { flags, spell } from './flags.js';

const systemReasons: Record<string, string> = {
  ENOENT: 'No such file or folder.',
  ENOTDIR: 'A part of the path is not a folder.',
  EISDIR: 'It is a folder, not a file.',
  EACCES: 'Permission denied.',
  EPERM: 'Permission denied.',
  EROFS: 'The disk is read-only.',
  ENOSPC: 'The disk is full.',
};

function flagFor(option: string, prefix: string): string | undefined {
  const name = option === 'grid.z' ? 'slice' : option.replace(/^(grid|adaptive)\./, '');
  const key = prefix ? prefix + name[0].toUpperCase() + name.slice(1) : name;
  return Object.hasOwn(flags, key) ? spell(key) : undefined;
}

/** The library's messages name its options, as in `cells: 'mean'`. This names the flags in their place. */
export function withFlags(message: string, prefix = ''): string {
  return message
    .replace(/grid: \{ (\w+: '\w+') \}/g, '$1')
    .replace(/\b(\w+): '([^']*)'/g, (whole, option: string, value: string) => {
      const flag = flagFor(option, prefix);
      return flag ? `${flag} ${/^[\w-]+$/.test(value) ? value : `"${value}"`}` : whole;
    })
    .replace(/\b(grid|adaptive)\.\w+|^\w+(?= must be)/g, (option) => flagFor(option, prefix) ?? option);
}

/** Text from files and arguments can hold line breaks, and codes that a terminal would obey. */
export function oneLine(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}

export function reasonOf(error: unknown): string {
  const { code = '', message = String(error) } = error as NodeJS.ErrnoException;
  return systemReasons[code] ?? message;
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
    throw new Error(`${path === '-' ? 'standard input' : path}: ${withFlags(reasonOf(error), prefix)}`, {
      cause: error,
    });
  }
}

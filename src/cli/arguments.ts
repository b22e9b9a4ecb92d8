import { describe, LambdahatError } from '../support/errors.js';
import { didYouMean } from '../support/suggestions.js';
import type { Command } from './command.js';
import { type Flag, type FlagName, flags, groups, spell, type Values } from './flags.js';
import { UsageError } from './values.js';

export interface Arguments {
  /** The points file, or "-" for standard input. */
  readonly points?: string;
  readonly values: Values;
}

/** Whatever takes periods takes them from dates too. */
const periodFlags: readonly FlagName[] = ['period', 'periodBy', 'time', 'dates'];
const shortFlags = new Map([['-o', '--out']]);

/** A command's flags, under the headings of its help. */
export function flagSections(command: Command): Record<string, readonly FlagName[]> {
  const { maps, csv, takesPoints = true } = command;
  const sections: Record<string, readonly FlagName[]> = {
    Method: command.flags.flatMap((name) => (name === 'period' ? periodFlags : name)),
    Window: groups.area,
    Points: takesPoints ? groups.points : [],
    Grid: maps ? groups.grid : [],
    Output: maps ? groups.map : csv ? ['out'] : [],
    Running: groups.run,
  };
  return Object.fromEntries(Object.entries(sections).filter(([, names]) => names.length > 0));
}

function unknownFlag(typed: string, known: readonly string[], name: string): UsageError {
  const isOfOthers = Object.keys(flags).map(spell).includes(typed);
  const fault = isOfOthers ? `${name} takes no ${typed}` : `Unknown flag ${describe(typed)}`;
  const list = ` Choose from ${known.join(', ')}. See lambdahat ${name} --help.`;
  return new UsageError(`${fault}.${didYouMean(typed, known, list, String)}`);
}

function parseValue(flag: Flag, text: string, typed: string): unknown {
  try {
    return flag.parse(text, typed);
  } catch (error) {
    throw error instanceof LambdahatError ? new UsageError(error.message) : error;
  }
}

/** Takes a flag's text from after its "=", or else from the queue. */
function takeText(
  { placeholder }: Flag,
  typed: string,
  attached: string | undefined,
  queue: string[],
): string {
  if (!placeholder && attached !== undefined) throw new UsageError(`${typed} takes no value.`);
  const text = placeholder ? (attached ?? (queue[0]?.startsWith('--') ? undefined : queue.shift())) : '';
  if (text === undefined) throw new UsageError(`${typed} needs a value: ${typed} ${placeholder}.`);
  return text;
}

/** Node's parseArgs is of no use here: it refuses a value that starts with a minus, as western longitudes do. */
export function parseArguments(name: string, command: Command, words: readonly string[]): Arguments {
  const known = Object.values(flagSections(command)).flat();
  const values: Record<string, unknown> = {};
  const operands: string[] = [];
  const queue = [...words];
  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    if (word === '--') operands.push(...queue.splice(0));
    else if (!/^-[^\d.]/.test(word)) operands.push(word);
    else {
      const [typed, attached] = word.split(/=(.*)/s) as [string, string?];
      const key = known.find((each) => spell(each) === (shortFlags.get(typed) ?? typed));
      if (!key) throw unknownFlag(shortFlags.get(typed) ?? typed, known.map(spell), name);
      const flag: Flag = flags[key];
      const text = takeText(flag, typed, attached, queue);
      if (key in values && flag.placeholder && !flag.repeats)
        throw new UsageError(`${typed} is given twice.`);
      const value = parseValue(flag, text, typed);
      values[key] = flag.repeats ? [values[key] ?? [], value].flat() : value;
    }
  }

  const expected = command.takesPoints === false ? 0 : 1;
  const example = `For example: lambdahat ${name} ${command.examples[0]}`;
  if (operands.length < expected) throw new UsageError(`${name} needs a file of points. ${example}`);
  if (operands.length > expected)
    throw new UsageError(`Unexpected argument ${describe(operands[expected])}. ${example}`);
  if ('time' in values && 'periodBy' in values) values.period ??= values.time;
  const missing = command.required?.find((key) => !(key in values));
  if (missing) throw new UsageError(`${name} needs ${spell(missing)}. ${example}`);
  return { points: operands[0], values };
}

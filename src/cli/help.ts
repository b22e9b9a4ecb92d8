import { flagSections } from './arguments.js';
import type { Command } from './command.js';
import { flags, usageOf } from './flags.js';

function columns(rows: readonly (readonly [string, string])[], width: number): string[] {
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`);
}

/** The list of the commands whose names start with `prefix`. */
export function overview(commands: ReadonlyMap<string, Command>, prefix = ''): string {
  const listed = [...commands].filter(([name]) => name.startsWith(prefix));
  const [name, { examples }] = listed[0];
  return [
    'lambdahat: edge-corrected intensity maps of point patterns',
    '',
    `Usage: lambdahat ${prefix ? `${prefix} PROCESS` : 'COMMAND POINTS'} --window FILE|xmin,ymin,xmax,ymax [flags]`,
    '',
    'Commands',
    ...columns(
      listed.map(([each, { summary }]) => [each, summary]),
      26,
    ),
    '',
    'Examples',
    ...examples.map((example) => `  lambdahat ${name} ${example}`),
    '',
    'lambdahat COMMAND --help lists its flags, and lambdahat --version prints the version.',
  ].join('\n');
}

export function commandHelp(name: string, command: Command): string {
  const { summary, examples, required = [], takesPoints = true, maps } = command;
  const help = { ...(!maps && { out: 'A .csv to write' }), ...command.help };
  return [
    `${summary}.`,
    '',
    ['Usage: lambdahat', name, ...(takesPoints ? ['POINTS'] : []), ...required.map(usageOf), '[flags]'].join(
      ' ',
    ),
    ...(takesPoints
      ? ['POINTS is a file such as CSV, XLSX, GeoJSON, Parquet or a shapefile, or - for standard input.']
      : []),
    '',
    'Examples',
    ...examples.map((example) => `  lambdahat ${name} ${example}`),
    ...Object.entries(flagSections(command)).flatMap(([heading, keys]) => [
      '',
      heading,
      ...columns(
        keys.map((key) => [usageOf(key), help[key] ?? flags[key].help]),
        28,
      ),
    ]),
  ].join('\n');
}

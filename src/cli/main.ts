import { readFileSync } from 'node:fs';
import { describe } from '../support/errors.js';
import { didYouMean } from '../support/suggestions.js';
import { parseArguments } from './arguments.js';
import { commands } from './commands/index.js';
import { commandHelp, overview } from './help.js';
import { oneLine, reasonOf } from './messages.js';
import { discardDrafts } from './output-files.js';
import { ProgressBar } from './progress.js';
import { runCommand } from './run.js';
import { UsageError } from './values.js';

const progress = new ProgressBar();

function fail(message: string, status: number): void {
  progress.clear();
  console.error(`lambdahat: ${oneLine(message)}`);
  process.exitCode = status;
}

function version(): string {
  const manifest = readFileSync(new URL('../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

async function main(all: readonly string[]): Promise<void> {
  const words = all.filter((word, at) => word !== '--help' && word !== '-h' && (at > 0 || word !== 'help'));
  const wantsHelp = words.length < all.length;
  if (words[0] === '--version' || words[0] === '-v') return console.log(version());
  const nameLength = words[0] === 'simulate' ? 2 : 1;
  const name = words.slice(0, nameLength).join(' ');
  const command = commands.get(name);
  if (command && wantsHelp) return console.log(commandHelp(name, command));
  if (command) return runCommand(command, parseArguments(name, command, words.slice(nameLength)), progress);
  if (wantsHelp && words.length < nameLength) return console.log(overview(commands, name));

  const siblings = [...commands.keys()].flatMap((each) => {
    const parts = each.split(' ');
    return nameLength === 1 ? parts[0] : (parts[1] ?? []);
  });
  const [typed = '', noun] = [words[nameLength - 1], nameLength === 1 ? 'command' : 'process'];
  const list = `${[...new Set(siblings)].join(', ')}. See lambdahat --help.`;
  throw new UsageError(
    /^[a-z][\w-]*$/i.test(typed)
      ? `Unknown ${noun} ${describe(typed)}.${didYouMean(typed, siblings, ` Choose from ${list}`, String)}`
      : `Name a ${noun} first: ${list}`,
  );
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.once(signal, () => {
    discardDrafts();
    fail('Interrupted.', 130);
    // Dying of the signal itself ends any work on other threads, and stops a shell's loop as well.
    process.kill(process.pid, signal);
  });
}
// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') fail(`standard output: ${reasonOf(error)}`, 1);
});

await main(process.argv.slice(2)).catch((error: unknown) =>
  fail(reasonOf(error), error instanceof UsageError ? 2 : 1),
);

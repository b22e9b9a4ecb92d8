import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'vitest';

export const cli = resolve('dist/cli.js');

/** Runs the built command. `words` is a list, or a line that is split at its spaces. */
export async function lambdahat(words, { input = '', program = cli, ...options } = {}) {
  const list = typeof words === 'string' ? words.split(' ').filter(Boolean) : words;
  const child = spawn(process.execPath, [program, ...list], options);
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'exit'),
  ]);
  return { status, stdout, stderr };
}

/** The object that --json prints, from a run that must succeed. */
export async function report(words, options) {
  const { status, stdout, stderr } = await lambdahat(`${words} --json`, options);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

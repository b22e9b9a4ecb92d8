import { constants, rmSync } from 'node:fs';
import { access, realpath, rename, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { concerning } from './messages.js';

/** Files that are written but not yet in place. */
const drafts = new Set<string>();

/** The file that a path leads to, through any links, whether or not it exists yet. */
function destination(path: string): Promise<string> {
  return realpath(path).catch(async () => join(await realpath(dirname(path)), basename(path)));
}

/** Fails now, rather than after the work, where an output cannot be written or would replace an input. */
export async function checkWritable(paths: readonly string[], inputs: readonly string[]): Promise<void> {
  const taken = await Promise.all(inputs.map((input) => realpath(input).catch(() => input)));
  for (const path of paths) {
    await concerning(path, async () => {
      const target = await destination(path).catch(() => {
        throw new Error(`There is no folder ${dirname(path)}. Make it first.`);
      });
      if (taken.includes(target))
        throw new Error('It is also an input or another output. Choose another name.');
      taken.push(target);
      await access(`${dirname(target)}/`, constants.W_OK);
      const existing = await stat(target).catch(() => undefined);
      if (existing && !existing.isFile()) throw new Error('It is a folder or a device, not a file.');
      if (existing) await access(target, constants.W_OK);
    });
  }
}

export function discardDrafts(): void {
  for (const draft of drafts) rmSync(draft, { force: true });
  drafts.clear();
}

/** Writes each file under another name, and renames them only once all are whole. */
export async function writeFiles(files: ReadonlyMap<string, () => Uint8Array>): Promise<void> {
  const moves: (() => Promise<void>)[] = [];
  try {
    for (const [path, encode] of files) {
      await concerning(path, async () => {
        const target = await destination(path);
        const draft = join(dirname(target), `.lambdahat-${crypto.randomUUID()}`);
        const mode = (await stat(target).catch(() => undefined))?.mode;
        drafts.add(draft);
        await writeFile(draft, encode(), { mode });
        moves.push(() => concerning(path, () => rename(draft, target)));
      });
    }
    for (const move of moves) await move();
  } finally {
    discardDrafts();
  }
}

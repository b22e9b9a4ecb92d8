import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { warningCodes } from '../support/compare.js';
import { report } from './support.js';

const cwd = mkdtempSync(join(tmpdir(), 'lambdahat-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const input = 'x,y,kind\n1,1,松\n2,3,松\n3,1,<b>\n3,3,<b>\n';
const job = 'types - --type kind --window 0,0,4,4 --bandwidth 1 --width 8 --pixels 200 --backend cpu';

test('PNGs say once which numbered panel is which', async () => {
  const { warnings } = await report(`${job} --out a.png --out b.png`, { cwd, input });
  const messages = warnings.filter(({ code }) => code === 'missing-glyphs').map(({ message }) => message);
  expect(messages).toEqual([expect.stringContaining('1 is "<b>", 2 is "松"')]);
});

test('an SVG keeps the names', async () => {
  expect(warningCodes(await report(`${job} --out a.svg`, { cwd, input }))).not.toContain('missing-glyphs');
  expect(readFileSync(join(cwd, 'a.svg'), 'utf8')).toMatch(/width="400".*>&#60;b&#62;<.*>松</s);
});

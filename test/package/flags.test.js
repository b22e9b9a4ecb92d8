import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { flagSections } from '../../src/cli/arguments.js';
import { commands } from '../../src/cli/commands/index.js';
import { spell } from '../../src/cli/flags.js';

// Every command and flag here is promised to users: add to the lists, but never rename or remove.
const promised = JSON.parse(readFileSync('test/package/flags.json', 'utf8'));

test('the commands take the promised flags, and no others', () => {
  const offered = [...commands].map(([name, command]) => [
    name,
    [...new Set(Object.values(flagSections(command)).flat().map(spell))].sort().join(' '),
  ]);
  expect(Object.fromEntries(offered)).toEqual(promised);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitRegular, splitRow } from '../../src/io/read/csv-fields.js';

test('the quick way to split a line agrees with the general one', () => {
  const piece = fc.constantFrom(',', ',', ',', '"', '"a"', '""', '1', 'NA', ' ', '\\');
  let taken = 0;
  const property = fc.property(
    fc.array(piece, { maxLength: 8 }),
    fc.record({ delimiter: fc.constantFrom(',', ' '), quotesText: fc.boolean() }),
    (pieces, rules) => {
      const line = pieces.join('');
      const { cells, stray } = splitRow(`${line}\n`, 0, rules);
      for (const width of [1, 2, 3, 4]) {
        const quick = splitRegular(`"\n${line}\n"\n`, 2, 2 + line.length, rules, width);
        if (!quick) continue;
        taken++;
        expect([quick, undefined]).toEqual([cells, stray]);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 4000 });
  expect(taken).toBeGreaterThan(1000);
});

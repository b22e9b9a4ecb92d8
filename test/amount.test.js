import { describe, expect, it } from 'vitest';
import { pointPattern, quadratCounts } from '../src/index.js';
import { readPoints } from '../src/io/index.js';
import { warningCodes } from './support/compare.js';
import { unitSquare } from './support/patterns.js';

const inSquare = (data, options) => pointPattern(data, { window: unitSquare, ...options });

describe('reading amounts', () => {
  const [x, y, sizes] = [
    [0.9, 2, 0.1],
    [0.8, 0.5, 0.2],
    [2.5, 7, 40],
  ];
  const rowsWith = (name) => x.map((each, i) => ({ x: each, y: y[i], [name]: sizes[i] }));
  const features = rowsWith('MW').map(({ x, y, MW }) => ({
    type: 'Feature',
    geometry: { type: 'Point', coordinates: [x, y] },
    properties: { MW },
  }));

  it.each([
    ['a field of rows', rowsWith('MW'), { amount: 'MW' }, 'MW'],
    ['a field called weight', rowsWith('weight'), { amount: 'weight' }, 'weight'],
    ['a property', { type: 'FeatureCollection', features }, { amount: 'MW', coordinates: 'planar' }, 'MW'],
    ['an accessor', rowsWith('MW'), { amount: (row) => row.MW }, 'amount'],
    ['an index', rowsWith('MW').map(Object.values), { amount: 2 }, 'amount'],
    ['an array', { x, y }, { amount: sizes }, 'amount'],
    ['a column', { x, y, amount: sizes }, { amount: 'amount' }, 'amount'],
    ['a column with its name', { x, y, amount: sizes, amountName: 'MW' }, {}, 'MW'],
  ])('takes %s, and hands it on', (_, data, options, name) => {
    const pattern = inSquare(data, options);
    for (const each of [pattern, inSquare(structuredClone(pattern.columns()))]) {
      expect(each.amount).toBe(name);
      expect([...each.columns().amount]).toEqual([2.5, 40]);
      expect(each.columns().weight).toBeUndefined();
    }
  });

  it('leaves alone a column that is merely called "amount"', () => {
    const columns = { x, y, amount: sizes };
    const quiet = [
      inSquare(rowsWith('amount')),
      inSquare({ x, y, Amounts: ['a'] }),
      inSquare({ ...columns, weight: [1, 2, 3] }),
      inSquare(columns, { weight: 'amount' }),
      inSquare(columns, { value: 'amount' }),
    ];
    for (const pattern of [...quiet, inSquare(columns)]) expect(pattern).not.toHaveProperty('amount');
    for (const pattern of quiet) expect(warningCodes(pattern)).toEqual(['outside-window']);
    expect(warningCodes(inSquare(columns))).toContain('unused-amount');
  });

  it('rejects a negative amount, and weights beside amounts', async () => {
    expect(() => inSquare({ x, y }, { amount: [1, -1, 1] })).toThrow(/Point 1 has amount = -1/);
    expect(() => inSquare({ x, y, weight: sizes }, { amount: sizes })).toThrow(/weight or amount, not both/);
    const file = 'x,y,MW\n0.1,0.2,-3\n';
    await expect(readPoints(file, { amount: 'MW' })).rejects.toThrow(/The amount "-3" \(line 2/);
    await expect(readPoints(file, { amount: 'MW', weight: 'MW' })).rejects.toThrow(/not both/);
  });

  it('carries the name from a file, and adds amounts up in quadrats', async () => {
    const { points, columns } = await readPoints('x,y,MW\n0.1,0.2,3.5\n0.7,0.6,10\n', { amount: 'mw' });
    const pattern = inSquare(points);
    expect([columns.amount, pattern.amount]).toEqual(['MW', 'MW']);
    const { counts } = await quadratCounts(pattern, { grid: { width: 2, height: 1 } });
    expect([...counts]).toEqual([3.5, 10]);
  });
});

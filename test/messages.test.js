import { describe, expect, test } from 'vitest';
import { withFlags } from '../src/cli/messages.js';
import { intensity, LambdahatError, pointPattern } from '../src/index.js';
import { readPoints } from '../src/io/index.js';
import { wordedWarning } from '../src/support/errors.js';
import { invalidOption } from '../src/support/options.js';
import { didYouMean } from '../src/support/suggestions.js';
import { askFor, mention, worded } from '../src/support/wording.js';

const pattern = pointPattern({ x: [0.2, 0.6], y: [0.3, 0.7] }, { window: [0, 0, 1, 1] });

describe('an option in a message', () => {
  test.each([
    [askFor('band'), '', 'the option band', '--band NUMBER'],
    [askFor('object'), 'window', 'the option object', '--window-object NAME'],
    [mention('encoding', 'gbk'), 'window', "encoding: 'gbk'", '--encoding gbk'],
    [mention('decimal', ','), '', "decimal: ','", '--decimal ","'],
    [mention('grid.cells', 'mean'), '', "grid: { cells: 'mean' }", '--cells mean'],
    [mention('grid.z'), '', 'grid.z', '--slice'],
    [mention('adaptive', true), '', 'adaptive: true', '--adaptive'],
    [mention('algorithm', 'tree'), '', "algorithm: 'tree'", "algorithm: 'tree'"],
  ])('%j is worded for programs and for the command', (option, prefix, code, flag) => {
    const warning = wordedWarning('test', worded`Use ${option}.`);
    expect(warning.message).toBe(`Use ${code}.`);
    for (const copy of [structuredClone(warning), JSON.parse(JSON.stringify(warning))]) {
      expect(withFlags(copy, prefix)).toBe(`Use ${flag}.`);
    }
  });

  test.each([
    ['grid.width', 'grid.width'],
    ['radii[2]', 'radii'],
    ['The first argument', undefined],
    ['contours: raster', undefined],
  ])('an error about %s has the option %s', (name, option) => {
    const error = invalidOption(name, 'good', 1);
    expect([error.option, error.message]).toEqual([option, `${name} must be good, but is 1.`]);
  });

  test("is not found in the user's own text", () => {
    const message = `There is no column "edge: 'none'".`;
    expect(withFlags(new LambdahatError('invalid-file', message))).toBe(message);
  });
});

describe('suggestions', () => {
  test.each([
    ['widht', 'width height', 'width'],
    ['pilot_bandwidth', 'bandwidth pilotBandwidth', 'pilotBandwidth'],
    ['mag', 'day magnitude', 'magnitude'],
    ['magnitude', 'day mag', 'mag'],
    ['sigma', 'edge bandwidth', 'bandwidth'],
    ['h', 'height bandwidth', 'bandwidth'],
    ['lng', 'lat longitude', 'longitude'],
    ['resolution', 'width height', 'width'],
    ['mag', 'x y day', undefined],
    ['radius', 'edge kernel', undefined],
    ['lat', 'at kernel', undefined],
    ['z', 'x y', undefined],
    ['', 'x y', undefined],
  ])('for "%s" among %s: %s', (typed, known, meant) => {
    expect(didYouMean(typed, known.split(' '))).toBe(meant ? ` Did you mean "${meant}"?` : '');
  });

  test('give way to the valid names where none is near', async () => {
    await expect(intensity(pattern, { radius: 1 })).rejects.toThrow(/Did you mean "bandwidth"\?$/);
    await expect(intensity(pattern, { colour: 1 })).rejects.toThrow(/"colour"\. Its options are .*bandwidth/);
    await expect(intensity(pattern, { edge: 'diggle' })).rejects.toThrow(/"none", but is "diggle"\.$/);
    await expect(readPoints('x,y,day\n1,2,3', { weight: 'mag' })).rejects.toThrow(/among "x", "y", "day"\.$/);
    expect(() => pointPattern([{ x: 1, y: 2, day: 3 }], { weight: 'mag' })).toThrow(
      /have "x", "y", "day"\.$/,
    );
  });
});

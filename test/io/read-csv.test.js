import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { limits } from '../../src/index.js';
import { readFields, readPoints } from '../../src/io/index.js';
import { warningCodes } from '../support/compare.js';
import { expectFailure } from './support.js';

const clean = 'place,lat,lon,mag\nCafé,52.992,-6.548,2.8\n"Ede, “Oost”",53.5,6.25,1234.5\nCafé,51,7,0\n';
const marks = { type: 'place', weight: 'mag' };
const expected = {
  x: Float64Array.of(-6.548, 6.25, 7),
  y: Float64Array.of(52.992, 53.5, 51),
  weight: Float64Array.of(2.8, 1234.5, 0),
  type: ['Café', 'Ede, “Oost”', 'Café'],
};
const delimited = (mark) => clean.replace(/,(?! )/g, mark);
const european = delimited(';').replaceAll('.', ',');
const utf16 = (text) => Buffer.from(text, 'utf16le');
const windows1252 = (text) => Buffer.from(text.replace('“', '\x93').replace('”', '\x94'), 'latin1');
const xs = async (text, options) => [...(await readPoints(text, options)).points.x];

describe('a file as people save it reads like the clean one', () => {
  test.each(
    Object.entries({
      clean,
      'a byte-order mark': Buffer.from(`\ufeff${clean}`),
      'UTF-16': utf16(`\ufeff${delimited('\t').replaceAll('\n', '\r\n')}`),
      'big-endian UTF-16': utf16(`\ufeff${clean}`).swap16(),
      'unmarked UTF-16': utf16(clean),
      'Windows-1252': windows1252(european),
      'one Windows-1252 letter in UTF-8': Buffer.concat([
        windows1252(clean.slice(0, 30)),
        Buffer.from(clean.slice(30)),
      ]),
      'decomposed accents': clean.replace('é', 'e\u0301'),
      'old Mac line ends': clean.replaceAll('\n', '\r'),
      'mixed line ends and no last one': clean.replace('\n', '\r\n').trim(),
      semicolons: delimited(';'),
      bars: delimited('|'),
      'aligned with spaces': `# ${delimited('    ')}`,
      'decimal commas': european,
      'thousands points': european.replace('1234,5', '1.234,5'),
      'thousands spaces': european.replace('1234,5', '1\u00a0234,5'),
      'thousands commas': clean.replace('1234.5', '"1,234.5"'),
      'spaces after commas': delimited(', '),
      'quoted throughout': clean.replace(/(?<=^|,)[^,"\n ]+/gm, '"$&"'),
      'title rows': `Quakes, by lat, lon\nExported;2024\n\n${clean}`,
      'a separator line': `sep=;\n${european}`,
      'blank rows': `\n${clean.replace('2.8\n', '2.8\n\n  \n')},,,\n\n`,
      'a trailing separator': clean.replaceAll('\n', ',\n'),
      'other headers': clean.replace(/.*/, 'PLACE , Latitude (°N),decimalLongitude,Mag'),
      'a typographic minus': clean.replace('-', '−'),
      hemispheres: clean.replace('-6.548', '6.548°W').replace('53.5', '53°30′00″N'),
      exponents: clean.replace('1234.5', '1.2345E+03'),
    }),
  )('%s', async (_, input) => {
    const file = await readPoints(input, marks);
    expect(file.points).toEqual(expected);
    expect(file).toMatchObject({ coordinates: 'lonlat', skipped: [] });
  });

  test('a guessed code page is reported where it shows, and can be named', async () => {
    const cyrillic = Buffer.from('x,y,t\n1,2,\xc4\xf3\xe1\n', 'latin1');
    expect(warningCodes(await readPoints(cyrillic))).toEqual([]);
    expect(warningCodes(await readPoints(cyrillic, { type: 't' }))).toEqual(['guessed-encoding']);
    expect((await readPoints(cyrillic, { type: 't', encoding: 'windows-1251' })).points.type).toEqual([
      'Дуб',
    ]);
  });
});

describe('columns', () => {
  test.each([
    ['Y,X', { x: 'X', y: 'Y' }, 'planar'],
    ['Northing,Easting', { x: 'Easting', y: 'Northing' }, 'planar'],
    ['latitude,lng', { x: 'lng', y: 'latitude' }, 'lonlat'],
    ['POINT_Y,POINT_X', { x: 'POINT_X', y: 'POINT_Y' }, 'planar'],
    ['pickup_lat,pickup_lon', { x: 'pickup_lon', y: 'pickup_lat' }, 'lonlat'],
    ['y,x,x_error,y_error', { x: 'x', y: 'y' }, 'planar'],
  ])('are found in %s', async (header, columns, coordinates) => {
    const points = { x: Float64Array.of(2), y: Float64Array.of(1) };
    expect(await readPoints(`${header}\n1,2`)).toMatchObject({ columns, coordinates, points });
  });

  test('two pairs are an ambiguity, which names or coordinates settle', async () => {
    const text = 'x,y,lon,lat\n1,2,3,4';
    await expectFailure(
      readPoints(text),
      'invalid-file',
      /"x" and "y", or "lon" and "lat".*with the option x and the option y/,
    );
    expect(await xs(text, { coordinates: 'lonlat' })).toEqual([3]);
    expect(await xs(text, { coordinates: 'planar' })).toEqual([1]);
    expect(await readPoints(text, { x: 'LON', y: 'LAT' })).toMatchObject({ coordinates: 'lonlat' });
  });

  test('without a header they have numbers', async () => {
    expect(await readPoints('1,5;2\n3;4')).toMatchObject({
      points: { x: Float64Array.of(1.5, 3) },
      warnings: [{ code: 'no-header' }],
    });
    expect(await xs('a,1,2\nb,3,4', { x: '3', y: '2' })).toEqual([2, 4]);
  });

  test('one and three dimensions', async () => {
    const line = await readPoints('mag,time\n1,2.5', { x: 'time', dimension: 1 });
    expect(line.points).toEqual({ x: Float64Array.of(2.5) });
    expect(await xs('1.5\n2.5\n', { dimension: 1 })).toEqual([1.5, 2.5]);
    expect((await readPoints('z,y,x\n1,2,3', { dimension: 3 })).points.z).toEqual(Float64Array.of(1));
    expect((await readPoints('z,y,x\n1,2,3')).points.z).toBeUndefined();
  });

  test('are described for a picker, whatever their names', async () => {
    expect(await readFields('Survey 7\n\nkind;u;v\noak;1,5;2\noak;3;4\n')).toEqual([
      { name: 'kind', numeric: false, distinct: 1 },
      { name: 'u', numeric: true, distinct: 2 },
      { name: 'v', numeric: true, distinct: 2 },
    ]);
  });
});

test('rows that lack something are counted and reported by line', async () => {
  const text = 'Title\nx,y,t\nm,m,\n1,2,"two\nlines"\n\n,5,a\n0x10,1,a\nInfinity,1,a\n3,4,\n5,6,A.\n7,8,a';
  const { points, skipped, warnings } = await readPoints(text, { type: 't' });
  expect(points).toMatchObject({ x: Float64Array.of(1, 5, 7), type: ['two lines', 'A.', 'a'] });
  expect(skipped).toEqual([
    { missing: 'coordinates', lines: [3, 7, 8, 9] },
    { missing: 't', lines: [10] },
  ]);
  expect(warnings[0].message).toMatch('4 rows without coordinates: lines 3, 7, 8, 9');
  expect(warningCodes({ warnings })).toEqual(['skipped-rows', 'skipped-rows', 'similar-labels']);
});

test('1,234 is read only where something settles it', async () => {
  const text = 'x\ty\n1,234\t5,678';
  await expectFailure(readPoints(text), 'invalid-file', /"1,234" \(line 2, column "x"\).*decimal: ','/);
  expect(await xs(text, { decimal: '.' })).toEqual([1234]);
  expect(await xs(text, { decimal: ',' })).toEqual([1.234]);
  expect(await xs(`${text}\n1,5\t2`)).toEqual([1.234, 1.5]);
  expect(await xs('lon\tlat\n1,234\t5,678')).toEqual([1.234]);
  expect(await xs('x;y\n1,234;5,678')).toEqual([1.234]);
  expect(await xs('x;y\n1.234;5,5')).toEqual([1234]);
  await expectFailure(readPoints('x;y;h\n1.234;5,5;2.5'), 'invalid-file', /decimals or thousands/);
});

test.each([
  ['', {}, /empty/],
  ['\n \n', {}, /empty/],
  ['x,y\n', {}, /no points/],
  ['x,y\na,b\n', {}, /no points, only 1 row without coordinates: line 2/],
  ['u,v\n1,2', {}, /among "u", "v".*with the option x and the option y/],
  ['x,y,x\n1,2,3', {}, /share the names/],
  ['x,y,mag\n1,2,3', { weight: 'magn' }, /no column "magn".*Did you mean "mag"/],
  ['x,y,w\n1,2,-3', { weight: 'w' }, /line 2.*negative/],
  ['x,y\n1,2\n1,5,2,5', {}, /Line 3 has 4 fields/],
  ['x;y\n1.5;2\n1,5;2', {}, /line 3.*decimal mark is the point/],
  ['x,y,t\n1,2,"a,b\n3,4,b\n', {}, /Line 2 has 4 fields/],
  ['PK\x03\x04', {}, /spreadsheet/],
  ['quakes.csv', {}, /file's name/],
])('%j is refused', (text, options, message) =>
  expectFailure(readPoints(text, options), 'invalid-file', message),
);

test.each([
  [{ wieght: 'w' }],
  [{ x: 1 }],
  [{ delimiter: ';;' }],
  [{ decimal: ';' }],
  [{ dimension: 4 }],
  [{ encoding: 'no' }],
])('the options %j are refused', (options) =>
  expectFailure(readPoints(Buffer.from('x,y\n1,2'), options), 'invalid-option', /./),
);

describe('large files', () => {
  const count = 30_000;
  const rows = Array.from(
    { length: count },
    (_, i) => `${i};${i < count / 2 ? i : `${i},5`};"€\r\n${i % 7}"`,
  );
  const text = `x;y;t\r\n${rows.join('\r\n')}\r\n;;gap\r\n`;
  const bytes = Buffer.from(text);
  async function* pieces(whole, size) {
    for (let at = 0; at < whole.length; at += size) yield whole.slice(at, at + size);
  }

  test.each([
    ['text', () => text],
    ['an ArrayBuffer', () => Uint8Array.from(bytes).buffer],
    ['a Blob', () => new Blob([bytes])],
    ['a web stream', () => new Blob([utf16(`\ufeff${text}`)]).stream()],
    ['a Node stream', () => Readable.from(pieces(bytes, 1001))],
    ['pieces of text', () => pieces(text, 777)],
  ])('are read across blocks from %s', async (_, input) => {
    const { points, skipped, warnings } = await readPoints(input(), { type: 't' });
    expect(points.x).toEqual(Float64Array.from(rows.keys()));
    expect(points.y.at(-1)).toBe(count - 0.5);
    expect(points.type).toEqual(rows.map((_, i) => `€ ${i % 7}`));
    expect(skipped).toEqual([{ missing: 'coordinates', lines: [2 * count + 2] }]);
    expect(warnings).toHaveLength(1);
  });

  test('a letter or a line end may straddle two blocks', async () => {
    for (let shift = 0; shift < 10; shift++) {
      const input = Buffer.from(`x,y,t${' '.repeat(shift)}\r\n${'1,2,𝜆\r\n'.repeat(14_000)},,gap`);
      const { points, skipped } = await readPoints(input, { type: 't' });
      expect([[...new Set(points.type)], skipped[0].lines]).toEqual([['𝜆'], [14_002]]);
    }
  });

  test('an abort stops the reading, and closes the stream', async () => {
    const [controller, stream] = [new AbortController(), Readable.from(pieces(bytes, 1001))];
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    await expectFailure(readPoints(stream, options), 'aborted', /abort/);
    expect(stream.destroyed).toBe(true);
  });

  test('a file over the limit is refused before it is read', async () => {
    const blob = Object.defineProperty(new Blob(), 'size', { value: limits.fileBytes + 1 });
    await expectFailure(readPoints(blob), 'too-large', /bytes/);
  });
});

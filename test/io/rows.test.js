import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { pointPattern } from '../../src/index.js';
import { readFields, readPoints, readWindow } from '../../src/io/index.js';
import { pointsOfTable } from '../../src/io/read/table-points.js';
import { warningCodes } from '../support/compare.js';
import { expectFailure } from './support.js';

const rounded = (value) => Number(value.toFixed(6));
const pairsOf = ({ points: { x, y } }) =>
  Array.from(x, (each, i) => `${rounded(each)} ${rounded(y[i])}`).join();
const pairs = async (text, options) => pairsOf(await readPoints(text, options));
const column = async (field, text, options) => [...(await readPoints(text, options)).points[field]];
const refuses = (text, options, message) => expectFailure(readPoints(text, options), 'invalid-file', message);
const linesOf = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');

describe('quotes', () => {
  test.each([
    ['t\tx\ty\n"Long Acre\t1\t2\nb\t3\t4\npipe 8"\t5\t6', ['"Long Acre', 'b', 'pipe 8"'], []],
    ['x\ty\tt\n1\t2\t"Elm" inn\n3\t4\t"a\n5\t6\tb"', ['"Elm" inn', '"a', 'b"'], []],
    ['t\tx\ty\tu\n"a\t1\t2\t8"\nb\t3\t4\tc\nc\t5\t6\td', ['"a', 'b', 'c'], []],
    ['t,x,y\na,1,2\n",3,4\n",5,6', ['a', '"', '"'], ['stray-quotes']],
    ['t,u,x,y,z\na,b,1,2,0\n",",3,4,0\nc,d,5,6,0', ['a', '"', 'c'], ['stray-quotes']],
    ['x,y,t\n1,2,"a\n3,4,b\n5,6,"c"', ['"a', 'b', 'c'], ['stray-quotes']],
    ['x,y,t\n1,2,"a"b\n3,4,"c"\n5,6,"d', ['"a"b', 'c', '"d'], ['stray-quotes']],
    ['x,y,t\n1,2,"a, ""b"""\n3,4, "c" \n5,6,"d\ne, f, g"', ['a, "b"', 'c', 'd e, f, g'], []],
    ['t\tx\ty\n"a\nb"\t1\t2\n"c\td"\t3\t4\n"e\n\n"\t5\t6', ['a b', 'c d', 'e'], []],
    ['"x" "y" "t"\n1 2 "8\\" pipe"\n3 4 "\\"a\\""\n5 6 "C:\\"', ['8" pipe', '"a"', 'C:\\'], []],
  ])('%j', async (text, types, codes) => {
    const file = await readPoints(text, { type: 't' });
    expect([pairsOf(file), file.points.type, warningCodes(file)]).toEqual(['1 2,3 4,5 6', types, codes]);
  });

  test('a stray swallows nothing, however far off the next one is', async () => {
    const text = `t,x,y\n${linesOf(30_000, (i) => `${{ 5: '"a', 29_000: 'b"' }[i] ?? 'c'},${i},1`)}`;
    expect(await column('x', text)).toEqual([...Array(30_000).keys()]);
  });

  test('every line is read or counted, wherever quotes fall in the text', async () => {
    const note = fc.string({ unit: fc.constantFrom('"', '"', 'a', ' ', '\\'), maxLength: 4 });
    const rows = fc.array(fc.tuple(note, note), { minLength: 1, maxLength: 6 });
    const property = fc.asyncProperty(rows, fc.constantFrom(...'\t,;'), async (notes, delimiter) => {
      const lines = [['t', 'x', 'y', 'u'], ['a', 0, 7, 'b'], ...notes.map(([t, u], i) => [t, i + 1, 7, u])];
      const { points, skipped } = await readPoints(lines.map((line) => line.join(delimiter)).join('\n'));
      const seen = [...points.x, ...skipped.flatMap((each) => each.lines.map((line) => line - 2))];
      expect(seen.sort()).toEqual([...Array(notes.length + 1).keys()]);
    });
    await fc.assert(property, { seed: 14, numRuns: 500 });
  });

  test('a short row is reported', async () => {
    const { warnings } = await readPoints('h x y w\n9 1 2 5\n3 4 5');
    expect(warnings).toMatchObject([{ code: 'short-rows', message: expect.stringMatching('line 3') }]);
  });
});

describe('headers', () => {
  test.each([
    ['units', 'latitude,longitude\ndegrees_north,degrees_east\n51,-3\n52,-4'],
    ['units under x and y', 'y,x\ndegrees_north,degrees_east\n51,-3\n52,-4'],
    ['tags', 'Y,X\n#geo+lat,#geo+lon\n51,-3\n52,-4'],
    ['directions', 'lat,lon\nnorth,east\n51,-3\n52,-4'],
    [
      'the USGS',
      '# Sites\nlat_va\tlong_va\tdec_lat_va\tdec_long_va\n16s\t16s\t16N\t16N\n510000\t30000\t51\t-3\n520000\t40000\t52\t-4',
    ],
    ['°W', 'Lat (°N),Lon (°W)\n51,3\n52,4'],
    ['°W with signs', 'Lat (°N),Lon (°W)\n51,-3\n52,-4'],
    ['West', 'Latitude North,Longitude West\n51,3\n52,4'],
    ['lon_W', 'lat_N,lon_W\n51,3\n52,4\n-9999,-9999'],
    ['a unit of degrees west', 'lat,lon\ndegrees_north,degrees_west\n51,3\n52,4'],
    ['a start', 'lat_s,lon_s\n51,-3\n52,-4'],
    ['letters in columns', 'lat,N/S,lon,E/W\n51,N,3,W\n52,N,4,W'],
    ['Exif', 'GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\n51,North,3,West\n52,North,4,West'],
    ['minima', 'lat,lon,lat_min,lat_max,lon_min,lon_max\n51,-3,50,52,-4,-2\n52,-4,51,53,-5,-3'],
    ['the same pair twice', 'X,Y,Latitude,Longitude\n-3.0000001,51,51,-3\n-4,52,52,-4'],
    ['a comment with commas', 'lat,lon\n51,-3\n# checked, 2 of 3, twice\n52,-4'],
  ])('%s', async (_, text) => {
    const file = await readPoints(text);
    expect([pairsOf(file), file.coordinates]).toEqual(['-3 51,-4 52', 'lonlat']);
  });

  test.each([
    'lat_deg,lat_min,lon_deg,lon_min\n-12,30.75,-0,15',
    'LatD,LatM,LatS,LonD,LonM,LonS\n-12,30,45,0,-15,0',
    'latdeg,latmin,lat_hem,londeg,lonmin,lon_hem\n12,30.750,S,0,15,W',
    'Latitude;Minutes;Longitude;Minutes\n-12;30,75;-0;15',
    'Latitude (°S),Longitude (°W)\n12.5125,0.25',
    'lat,lon\n12 30 45 S,0 15 00 W',
    'lat,lon\n-12:30:45,-0:15',
    'lat,lon\nS12 30.75,W0°15',
    'lat,lon\n12-30-45S,0d15m0sW',
  ])('angles in %j', async (text) => expect(await pairs(text)).toBe('-0.25 -12.5125'));

  test('degrees west with both signs are refused', () =>
    refuses('lat,lon (°W)\n1,3\n2,-4', {}, /3 \(line 2\) and -4 \(line 3\)/));

  test.each([
    '"t" "x" "y"\n"1" "a b" 1.5 2\n"2" "c" 3 4',
    '"x","y"\n"7",1.5,2\n"3",3,4',
    '"x"\t"y"\t"h"\t"note"\n"1"\t1.5\t2\t9\t\n"2"\t3\t4\t9\t\n',
    'x\ty\nelm\t1.5\t2\noak\t3\t4',
    '"","x","y"\n"1",1.5,2\n"2",3,4',
    'id,x,y,h\n1,1.5,2,9,\n2,3,4,9,\n',
    '"id","x","y","h"\n"1",1.5,2,9,\n"2",3,4,9,\n',
  ])('row names in %j', async (text) => expect(await pairs(text)).toBe('1.5 2,3 4'));

  test('a field too many is not always a row name', async () => {
    await refuses('x,y\n1,5,2\n2,5,3\n', {}, /Line 2 has 3 fields/);
    await refuses(`x,y,t\n${linesOf(5, (i) => `${i + 1},7,8,`)}\n`, {}, /Line 2.*row's name or its "x"/);
  });

  test('a picker gets the names, not the units or the row names', async () => {
    for (const text of ['u,v\n(m),(m)\n1,2\n3,4\n5,6', '"u" "v"\n"1" 1 2\n"2" 3 4\n'])
      expect((await readFields(text)).map(({ name }) => name)).toEqual(['u', 'v']);
  });
});

describe('values', () => {
  test.each([
    ['x,y,t\n1,2,oak\n1,2,NA\n1,2,#N/A\n1,2,NULL\n1,2,None', ['oak', 'None']],
    ['"x","y","t"\n1,2,"NA"\n1,2,NA\n1,2,"EU"', ['NA', 'EU']],
    ['x,y,t\n1,2,ZA\n1,2,NA\n1,2,BW', ['ZA', 'NA', 'BW']],
  ])('missing labels in %j', async (text, types) =>
    expect(await column('type', text, { type: 't' })).toEqual(types),
  );

  test.each([
    ['x,y,w\n1.5,2,"1,500"', 1500],
    ['x;y;w\n1,5;2;1.500', 1500],
    ['lon;lat;w\n6,125;52,375;1.500', 1500],
    ['x;y;w\n1.5;2;1.500', 1.5],
    ['x,y,w,note\n1,2,1.500,"1,2"\n1,2,3,a b 1', 1.5],
  ])('the thousands mark in %j', async (text, weight) =>
    expect((await column('weight', text, { weight: 'w' }))[0]).toBe(weight),
  );

  test.each(['x;y;w\n1;2;1.500', 'x\ty\tw\n1\t2\t1.500\n1\t2\t12'])('%j is in doubt', (text) =>
    refuses(text, { weight: 'w' }, /"1.500" \(line 2.*decimal: ','/),
  );
});

describe('rows that are no points', () => {
  const sites = 't,x,y,w\na,10,21,1\nb,12,25,2\nc,17,20,4\n';
  test.each([
    ['Total,39,66,7', [5]],
    ['Grand total:,13,22,7\nMax,17,25,4', [5, 6]],
    ['Sum,0,0,7', [5]],
    ['d,-9999,-9999,1\ne,11,-3.4e38,1', [5, 6]],
  ])('%j', async (more, lines) => {
    const file = await readPoints(sites + more);
    expect([pairsOf(file), file.skipped]).toEqual(['10 21,12 25,17 20', [{ missing: 'coordinates', lines }]]);
    expect(file.warnings[0].message).toMatch(new RegExp(`lines? ${lines.join(', ')}`));
  });

  test('subtotals go, and a place called Total stays', async () => {
    const text = 't,x,y\na,1,2\nTotal,8,3\na Total,9,5\nb,4,4\nb,2,1\nb Total,6,5\nTotal,15,10';
    expect(await pairs(text)).toBe('1 2,8 3,4 4,2 1');
    const doubtful = await readPoints(`${sites}Total,11,24,1`);
    expect([doubtful.points.x.length, warningCodes(doubtful)]).toEqual([4, ['maybe-total']]);
  });

  test('impossible degrees go, unless the file is in another system', async () => {
    const file = await readPoints('lon,lat\n5,50\n999.9999,99.9999\n6,51\n-9999,-9999\n7,5200\n7,52');
    expect([pairsOf(file), file.skipped[0].lines]).toEqual(['5 50,6 51,7 52', [3, 5, 6]]);
    expect(await pairs('lon,lat\n50,120\n51,121')).toBe('50 120,51 121');
    expect(await pairs('x,y\n9999,1\n5000,2\n200,3')).toBe('9999 1,5000 2,200 3');
    const coordinates = [[5, 50], [-9999, -9999], [6, 51]]; // prettier-ignore
    const json = await readPoints(JSON.stringify({ type: 'MultiPoint', coordinates }));
    expect([pairsOf(json), json.coordinates]).toEqual(['5 50,6 51', 'lonlat']);
  });

  test('far points are named, and kept', async () => {
    const town = (west) =>
      linesOf(30, (i) => `${((west + i / 100 + 180) % 360) - 180},${50 + (i % 7) / 100}`);
    const text = `lon,lat\n${town(8)}\n0,0\n-8.1,50`;
    const { points, warnings } = await readPoints(text);
    expect(points.x).toHaveLength(32);
    expect(warnings).toMatchObject([{ code: 'far-points', message: expect.stringMatching('lines 32, 33') }]);
    expect((await readPoints(text, { farPoints: false })).warnings).toEqual([]);
    for (const calm of [`lon,lat\n${town(8)}\n${town(90)}`, `lon,lat\n${town(179.72)}`, 'x,y\n0,0\n1,0\n1,1'])
      expect((await readPoints(calm)).warnings).toEqual([]);
  });
});

test('a GeoJSON property may first appear late', async () => {
  const geometry = { type: 'Point', coordinates: [1, 2] };
  const features = Array.from({ length: 4000 }, (_, i) => ({
    type: 'Feature',
    geometry,
    properties: i < 3998 ? {} : { Kind: 'NA' },
  }));
  const text = JSON.stringify({ type: 'FeatureCollection', features });
  const { points, columns, skipped } = await readPoints(text, { type: 'kind' });
  expect([points.type, columns.type, skipped[0].lines.length]).toEqual([['NA', 'NA'], 'Kind', 3998]);
  await refuses(text, { type: 'kinds' }, /no column "kinds".*"Kind"/);
});

describe('dates', () => {
  const fileOf = (dates) => `x;y;d\n${dates.map((date) => `1;2;${date}`).join('\n')}`;
  const times = (dates, options) => column('time', fileOf(dates), { time: 'd', ...options });
  const periods = async (dates, options) => {
    const { points } = await readPoints(fileOf(dates), { period: 'd', ...options });
    const pattern = pointPattern(points, { window: [0, 0, 3, 3] });
    expect(pointPattern(pattern.columns(), { window: [0, 0, 3, 3] }).periods).toEqual(pattern.periods);
    return pattern.periods;
  };

  test.each([
    ...[
      '2022-03-25',
      '2022/3/25',
      '25/03/2022',
      '3/25/22',
      '25.3.2022',
      '25-Mar-22',
      '25MAR2022',
      '2022年3月25日',
    ]
      .concat(['March 25th, 2022', 'Friday, 25 March 2022', '25. März 2022', '25 de marzo de 2022'])
      .map((date) => [date, '2022-03-25']),
    ...['2022-03-25T14:30Z', '2022/03/25 16:30:00+02', '03/25/2022 02:30:00 PM', '20220325T143000Z']
      .concat(['Fri Mar 25 14:30:00 +0000 2022', 'Fri, 25 Mar 2022 09:30:00 EST', '2022-03-25 14:30:00 UTC'])
      .map((date) => [date, '2022-03-25T14:30Z']),
    ['Mar-22', '2022-03-01'],
    ['2022-W12', '2022-03-21'],
  ])('%s', async (date, iso) => expect(await times([date])).toEqual([Date.parse(iso)]));

  test('numbers stay numbers, and what is no date is reported', async () => {
    expect(await times(['1,5', '2020'])).toEqual([1.5, 2020]);
    const { skipped } = await readPoints(fileOf(['2022-02-30', '2022-02-28', 'NA']), { time: 'd' });
    expect(skipped).toEqual([{ missing: 'd', lines: [2, 4] }]);
  });

  test('the order of day and month comes from the file, however late, or is asked for', async () => {
    const late = await times([...Array(15_000).fill('1/2/2022'), '1/13/2022']);
    expect([...new Set(late)]).toEqual([Date.UTC(2022, 0, 2), Date.UTC(2022, 0, 13)]);
    expect(await times(['1/2/2022'], { dates: 'dmy' })).toEqual([Date.UTC(2022, 1, 1)]);
    const doubt = /"1\/2\/2022" \(line 2.*dates: 'dmy' or dates: 'mdy'/;
    await refuses(fileOf(['1/2/2022']), { time: 'd' }, doubt);
    await refuses(fileOf(['1/2/2022', '2/1/2022']), { period: 'd' }, /cannot be told apart/);
    await refuses(fileOf(['13/1/2022', '1/13/2022']), { time: 'd' }, /line 2.*line 3.*different orders/);
    await refuses(fileOf(['13/1/2022']), { time: 'd', dates: 'mdy' }, /line 2.*does not fit dates: 'mdy'/);
  });

  test.each([
    [['25/12/2021', '3/1/2022', '10/1/2022', 'unknown']],
    [['9/1/2021', '1/2/2022']],
    [['Dec 2021', 'Jan 2022', 'Apr 2022']],
    [['Q4 2021', 'Q1 2022']],
    [['January', 'February', 'April']],
    [['week 9', 'week 10']],
    [['2009-10', '2011-12', '2012-13']],
  ])('periods %j keep their spelling, in order of time', async (labels) =>
    expect(await periods(labels.toReversed())).toEqual(labels),
  );

  test.each([
    ['year', ['2020', '2021']],
    ['month', ['2020-12', '2021-01']],
    ['week', ['2020-W53', '2021-W01']],
    ['day', ['2020-12-31', '2021-01-03', '2021-01-04']],
  ])('periods are cut by %s, on the clock of the place', async (periodBy, labels) =>
    expect(await periods(['4 Jan 2021', '2021-01-03T23:30-05:00', '31/12/2020'], { periodBy })).toEqual(
      labels,
    ),
  );

  test('in a table of typed cells', async () => {
    const [early, late] = [new Date('2021-05-01'), new Date('2022-05-01T06:00Z')];
    const rows = [['a', 1, 2, late], ['b', 3, 5, early], ['NA', 3, 5], ['Total', 4, 7, early]]; // prettier-ignore
    async function* batches() {
      yield { rows, places: [2, 3, 4, 5] };
    }
    const table = { format: 'csv', names: ['t', 'x', 'y', 'd'], hasHeader: true, batches: batches() };
    const { points } = await pointsOfTable(table, { type: 't', time: 'd', period: 'd' });
    expect(points).toMatchObject({
      time: Float64Array.of(+late, +early),
      period: [late.toJSON(), '2021-05-01'],
    });
  });
});

describe('lists of vertices', () => {
  const square = (low, high, more = '') =>
    [`${low},${low}`, `${high},${low}`, `${high},${high}`, `${low},${high}`]
      .map((vertex) => vertex + more)
      .join('\n');
  const areaOf = async (text) =>
    pointPattern({ x: [], y: [] }, { window: (await readWindow(text)).window }).windowSize;

  test.each([
    [`x,y,id,sign\n${square(0, 5, ',1,1')}\n${square(1, 3, ',2,-1')}`, 21],
    [`X,Y,L1,L2\n${square(0, 2, ',1,1')}\n${square(3, 4, ',1,2')}`, 5],
    [`x,y,polygon,ring\n${square(0, 2, ',1,1')}\n${square(3, 4, ',2,1')}`, 5],
    ['id,x,y\n1,0,0\n2,2,0\n3,2,2\n4,0,2', 4],
    [`x,y\nm,m\n${square(0, 2)}\n0,0\nNA,NA\n${square(3, 4)}\n,\n`, 5],
    ['x,y\n0,0\n\n2,0\n2,2\n0,2', 4],
  ])('%j', async (text, area) => expect(await areaOf(text)).toBe(area));

  test.each([
    ['x,y\n0,0\n2,\n2,2\n0,2', /line 3 has "" for "y"/],
    ['x,y\n0,0\nNA,NA\n2,2\n0,2', /no vertex on line 3/],
    ['x,y\n0,0\n-9999,0\n2,2\n0,2', /line 3.*no value/],
    ['x,y,ring\n0,0,a\n2,0,\n2,2,a\n0,2,a', /line 3 has no value for "ring"/],
    [`x,y\n${square(0, 2)}\n\n${square(3, 4)}`, /line 6.*another ring.*option ring/],
  ])('%j is refused', (text, message) => expectFailure(readWindow(text), 'invalid-file', message));
});

test("a spreadsheet's numbers for dates stay numbers, with a warning", async () => {
  const read = (name) => readPoints(`x,y,${name}\n1,2,45255\n3,4,45351\n`, { time: name });
  expect(await read('Date')).toMatchObject({
    points: { time: Float64Array.of(45255, 45351) },
    warnings: [{ code: 'maybe-dates' }],
  });
  expect((await read('seconds')).warnings).toEqual([]);
});

import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readFields, readPoints, readRaster, readWindow } from '../../src/io/index.js';
import { fixture, maskedRasters, regionFiles, siteFiles, sites } from './format-samples.js';
import { expectFailure, gdal, scratchFolder } from './support.js';

const path = scratchFolder();
const marks = { type: 'kind', weight: 'mass', period: 'day' };
const positionsOf = ({ points: { x, y } }) => Array.from(x, (_, i) => [x[i], y[i]]);
const ringArea = (ring) =>
  Math.abs(ring.slice(1).reduce((sum, [x, y], i) => sum + ring[i][0] * y - x * ring[i][1], 0)) / 2;
/** For each polygon, the areas of its rings. */
const areasOf = ({ window }) => window.coordinates.map((rings) => rings.map(ringArea));
const refused = (promise, message) => expectFailure(promise, 'invalid-file', message);
const bytesOf = (text) => Buffer.from(text, 'latin1');

describe('points', () => {
  test.each(siteFiles)('from %s', async (name) => {
    const file = await readPoints(fixture(name), marks);
    const { weight, type, period } = file.points;
    expect(positionsOf(file)).toEqual(sites.positions);
    expect([[...weight], type]).toEqual([sites.mass, sites.kind]);
    expect(period.map((day) => day.slice(0, 10).replaceAll('/', '-'))).toEqual(sites.day);
    expect(file.coordinates).toBe('lonlat');
    expect(file.skipped.flatMap(({ lines }) => lines)).toHaveLength(name === 'sites.gpx' ? 0 : 1);
    expect(await readFields(fixture(name))).toContainEqual(
      expect.objectContaining({ name: 'mass', numeric: true }),
    );
  });

  test.each(['sites.shp.zip', 'both.gpkg.gz', 'sites-wkt.csv', 'sites.kmz'])(
    'with heights from %s',
    async (name) => {
      expect([...(await readPoints(fixture(name), { dimension: 3 })).points.z]).toEqual([0, 10, 30]);
    },
  );

  test('from a shapefile beside its other files, in its code page', async () => {
    const [shp, dbf, prj, cpg] = ['shp', 'dbf', 'prj', 'cpg'].map((each) => fixture(`russian.${each}`));
    const file = await readPoints(shp, { type: 'kind', dimension: 3, sidecars: { dbf, prj, cpg } });
    expect(file.points).toMatchObject({ type: ['ясень', 'ясень'], z: Float64Array.of(1, 2) });
    expect(await readPoints(shp, { sidecars: { prj } })).toMatchObject({ epsg: 4979, warnings: [] });
    expect((await readPoints(shp)).warnings).toMatchObject([{ code: 'maybe-lonlat' }]);
    expect((await readPoints(shp, { type: 'kind', sidecars: { dbf } })).warnings.at(-1).code).toBe(
      'guessed-encoding',
    );
    await refused(readPoints(shp, { type: 'kind' }), /\.dbf file, which is missing/);
    await refused(readPoints(shp.subarray(0, -8)), /breaks off/);
    await refused(readPoints(dbf), /dBASE/);
    await refused(readPoints(prj), /\.prj/);
  });

  test('from a GeoPackage with deep trees, long rows and an added column', async () => {
    await refused(readPoints(fixture('many.gpkg.gz')), /layers "many", "sites"\. Choose one/);
    const file = await readPoints(fixture('many.gpkg.gz'), {
      table: 'MANY',
      value: 'n',
      weight: 'fid',
      type: 'late, (added)',
    });
    const each = (value) => Array.from({ length: 300 }, (_, i) => value(i));
    expect(file).toMatchObject({ coordinates: 'planar', epsg: 27700 });
    expect(positionsOf(file)).toEqual(each((i) => [i, 0 - i]));
    expect([...file.points.value]).toEqual(each((i) => (i - 150) ** 5));
    expect([...file.points.weight]).toEqual(each((i) => i + 1));
    expect(file.points.type).toEqual(each(() => "it's"));
    expect((await readPoints(fixture('many.gpkg.gz'), { table: 'many', type: 'note' })).points.type[7]).toBe(
      'x'.repeat(1500),
    );
  });

  test('from every row group of a Parquet file', async () => {
    expect(positionsOf(await readPoints(fixture('groups.parquet')))).toEqual(
      Array.from({ length: 5000 }, (_, i) => [i % 100, Math.floor(i / 100)]),
    );
  });

  test('from a chosen sheet or member', async () => {
    await refused(readPoints(fixture('two-sheets.xlsx')), /sheets "2023", "2024"/);
    expect(positionsOf(await readPoints(fixture('two-sheets.xlsx'), { table: '2024' }))).toEqual(
      sites.positions.slice(1),
    );
    const archive = zipSync({
      'in/a.csv': bytesOf('x,y\n1,2'),
      'in/b.csv': bytesOf('x,y\n3,4'),
      '__MACOSX/._b.csv': bytesOf('?'),
    });
    await refused(readPoints(archive), /members "in\/a.csv", "in\/b.csv"\. Choose/);
    expect(positionsOf(await readPoints(archive, { table: 'b' }))).toEqual([[3, 4]]);
    await refused(readPoints('x,y\n1,2', { table: 'b' }), /no layer or sheet "b"/);
  });

  test.each([
    '[[1,2],[3,4]]',
    '[["y","x"],[2,1],[4,3]]',
    '{"x":[1,3],"y":[2,4]}',
    '{"count":2,"features":[{"x":1,"y":2},{"x":3,"y":4}]}',
    '{"a":{"x":1,"y":2},"b":{"x":3,"y":4},"c":{}}',
    '{"result":{"records":[{"x":1,"y":2},{"x":3,"y":4}],"total":2}}',
    '[{"at":{"lat":"2","lon":"1"},"v":NaN},{"at":{"lat":"4","lon":"3"}}]',
    '[{"at":{"type":"Point","coordinates":[1,2]}},{"at":{"type":"Point","coordinates":[3,4]}}]',
    '{"type":"Point","coordinates":[1,2]}\n\n{"type":"Point","coordinates":[3,4]}\n',
    '[null,{"x":1,"y":2,"s":"\\\\"}, null ,{"x":3,"y":4,"s":"\\"}"},null]',
    '{"features":[{"type":"Point","coordinates":[1,2],"v":NaN},{"type":"Point","coordinates":[3,4]}]}',
    'POINT (1 2)\npoint m(3 4 5)\n',
    'WKT\nPOINT\u00a0Z\u00a0(1\u00a02\u00a00)\nPOINT(3 4)\n',
    'Title\nname;geom\na;MULTIPOINT ((1 2), (3 4))\n',
    'id,geom\n1,0101000020E6100000000000000000F03F0000000000000040\n2,SRID=4326;POINT(3 4)\n',
    '<kml><Placemark><gx:Track><gx:coord>1 2 0</gx:coord><gx:coord>3 4 0</gx:coord></gx:Track></Placemark></kml>',
    '<kml><!-- <Placemark> --><Placemark><Point><coordinates><![CDATA[1, 2\n3 ,4]]></coordinates></Point></Placemark></kml>',
    `<gpx><trk><trkseg><trkpt lat='2' lon='1'/><trkpt lon="3" lat="4"></trkpt></trkseg></trk></gpx>`,
  ])('from %j', async (text) => {
    expect(positionsOf(await readPoints(text))).toEqual([[1, 2], [3, 4]]); // prettier-ignore
  });

  test.each([
    ['JSON Lines', (i, kind) => `${JSON.stringify({ x: i, y: 1, kind })}\n`, (text) => text],
    [
      'KML',
      (i, kind) =>
        `<Placemark><ExtendedData>${kind ? `<Data name="kind"><value>${kind}</value></Data>` : ''}</ExtendedData><Point><coordinates>${i / 1000},1</coordinates></Point></Placemark>`,
      (text) => `<kml>${text}</kml>`,
    ],
  ])('from many blocks of %s, with a field that comes late', async (_, record, wrap) => {
    const text = wrap(
      Array.from({ length: 20_000 }, (_, i) => record(i, i < 19_000 ? undefined : 'é}')).join(''),
    );
    const { points, skipped } = await readPoints(gzipSync(text), { type: 'kind' });
    expect([points.type, skipped[0].lines.length]).toEqual([Array(1000).fill('é}'), 19_000]);
  });

  test('from XML with bare ampersands, rare characters and accented tags', async () => {
    const text = `\n<?xml version="1.0"?><gpx><wpt lat = "2" lon="1"><ogr:espèce>AT&T &amp; &#x1F333;<![CDATA[ &amp; &]]></ogr:espèce></wpt></gpx>`;
    expect((await readPoints(text, { type: 'espèce' })).points.type).toEqual(['AT&T & 🌳 &amp; &']);
  });

  test.each([
    '"t" "x" "y"\n"1" 2023-11-05 14:30:00 1 2\n"2" 2023-11-06 00:00:00 3 4\n',
    '"t" "x" "y"\n2023-11-05 14:30:00 1 2\n2023-11-06 00:00:00 3 4\n',
  ])("from R's write.table, with times that have no quotes: %j", async (text) => {
    const file = await readPoints(text, { time: 't' });
    expect(positionsOf(file)).toEqual([[1, 2], [3, 4]]); // prettier-ignore
    expect([...file.points.time]).toEqual([Date.UTC(2023, 10, 5, 14, 30), Date.UTC(2023, 10, 6)]);
    const apart = await readPoints(text.replace('"t"', '"day" "hour"'), { type: 'hour' });
    expect([positionsOf(apart), apart.points.type]).toEqual([positionsOf(file), ['14:30:00', '00:00:00']]);
  });

  test('from the waypoints of GPX, with word of its tracks', async () => {
    const text = '<gpx><wpt lat="2" lon="1"/><trk><trkseg><trkpt lat="4" lon="3"/></trkseg></trk></gpx>';
    expect((await readPoints(text)).warnings[0].message).toMatch(/left out 1 point of tracks/);
    expect(positionsOf(await readPoints(text, { table: 'tracks' }))).toEqual([[3, 4]]);
  });
});

describe('windows', () => {
  test.each(regionFiles)('from %s', async (name) => {
    expect(areasOf(await readWindow(fixture(name)))).toEqual([[0.5625, 0.015625], [0.0625], [0.25]]);
    expect(areasOf(await readWindow(fixture(name), { feature: 'south' }))).toEqual([[0.25]]);
  });

  test('lose no polygon to a cell that is garbled', () =>
    refused(readWindow('WKT\n"POLYGON ((0 0, 2 0, 2 2, 0 0))"\nPOLYGO\n'), /line 3.*"POLYGO"/));

  test('from a geometry of millions of characters', async () => {
    const side = Array.from({ length: 30_000 }, (_, i) => `${i} 0.${'0'.repeat(150)}`).join(', ');
    const text = `name,WKT\na,"POLYGON ((${side}, 30000 0, 0 2, 0 0))"\n`;
    expect(areasOf(await readWindow(text))).toEqual([[30_000]]);
  });

  test('from the types that may hold arcs, where they hold none', async () => {
    const windowOf = (wkt) => {
      const source = path('curves.csv', `id,WKT\n1,"${wkt}"\n`);
      gdal('ogr2ogr', '-overwrite', path('curves.gpkg'), source);
      return readWindow(readFileSync(path('curves.gpkg')));
    };
    const plain =
      'MULTISURFACE (CURVEPOLYGON (COMPOUNDCURVE ((0 0,4 0),(4 0,4 4,0 0)),(2 1,3 1,3 2,2 1)),((5 0,7 0,7 2,5 0)))';
    expect(areasOf(await windowOf(plain))).toEqual([[8, 0.5], [2]]);
    await refused(windowOf('CURVEPOLYGON (CIRCULARSTRING (0 0,1 1,0 0))'), /curves/);
  });

  test('from a track, GeoParquet, bare WKT and a table of vertices', async () => {
    expect(areasOf(await readWindow(fixture('region.gpx')))).toEqual([[0.25]]);
    const square = await readWindow(fixture('square.parquet'));
    expect([areasOf(square), square.epsg, square.format]).toEqual([[[16]], 27700, 'parquet']);
    expect(areasOf(await readWindow('POLYGON ((0 0, 2 0,\n 2 2, 0 0))'))).toEqual([[2]]);
    expect(areasOf(await readWindow('x,y,shape\n1,1,"POLYGON ((0 0, 2 0, 2 2, 0 0))"'))).toEqual([[2]]);
    expect(areasOf(await readWindow('[{"x":0,"y":0},{"x":2,"y":0},{"x":2,"y":2}]'))).toEqual([[2]]);
  });
});

test.each(maskedRasters)('the cells that %s leaves out have no data', async (name) => {
  for (const bytes of [fixture(name), gzipSync(fixture(name)), zipSync({ [name]: fixture(name) })]) {
    expect([...(await readRaster(bytes)).values]).toEqual([3, 0, NaN, NaN, 1, 2]);
  }
});

test.each([
  [bytesOf('fgb\x03fgb\0'), /FlatGeobuf/],
  [bytesOf('BZh91AY&SY1,2'), /bzip2/],
  [bytesOf('ARROW1\0\0'), /Arrow/],
  [gzipSync(bytesOf('X\n\0\0\0\x03')), /R data/],
  [zipSync({ 'META-INF/manifest.xml': bytesOf('<a/>') }), /OpenDocument/],
  [zipSync({ 'a.gdb/a00000001.gdbtable': bytesOf('1') }), /Geodatabase/],
  ['<!DOCTYPE html>\n<html>1,2\n3,4', /web page/],
  ['<?xml version="1.0"?>\n<ogr:FeatureCollection>', /GML/],
  ['{"geometryType":"esriGeometryPoint","features":[]}', /Esri JSON/],
  ['# @VGMT1.0 @GPOINT\n1 2\n', /GMT/],
  ['SET standard_conforming_strings = ON;\n', /SQL script/],
  ['id,WKT\n1,"MULTISURFACE (CURVEPOLYGON (CIRCULARSTRING (0 0,1 1,0 0)))"', /curves/],
  ['ncols 2\nnrows 1\n1 2', /ESRI ASCII/],
  ['<kml><Placemark></kml>', /line 1: unexpected close tag/],
  ['[{"x":1,"y":2},{"x":3', /breaks off in record 2/],
  ['{"x":1,"y":2}\noops\n', /record 2/],
  ['WKT\nPOINT (1 2)\nPOINT (1 two)', /line 3, column "WKT"/],
  ['CURVEPOLYGON (CIRCULARSTRING (0 0, 1 1, 0 0))', /curves/],
])('refusal %# names the format or the place', (input, message) => refused(readPoints(input), message));

describe('archives', () => {
  test('of several gzip members are read to the end', async () => {
    const joined = Buffer.concat([gzipSync('x,y\n1,2\n'), gzipSync('3,4\n')]);
    expect(positionsOf(await readPoints(joined))).toHaveLength(2);
  });

  test('that are cut short or altered are refused', async () => {
    const text = 'x,y\n1,2\n3,4\n';
    for (const packed of [
      gzipSync(text, { level: 0 }),
      Buffer.from(zipSync({ 'a.csv': bytesOf(text) }, { level: 0 })),
    ]) {
      await refused(readPoints(packed.subarray(0, -9)), /damaged/);
      await refused(readPoints(bytesOf(packed.toString('latin1').replace('3,4', '3,5'))), /checksum/);
    }
  });

  test('that would unpack past the limits are refused after a small part', async () => {
    const member = gzipSync(Buffer.alloc(1 << 24, '1,2\n'));
    let sent = 0;
    async function* tenGibibytes() {
      for (; sent < 640; sent++) yield member;
    }
    await expectFailure(readPoints(tenGibibytes()), 'too-large', /200 times/);
    expect(sent).toBeLessThan(20);

    const archive = Buffer.from(zipSync({ 'a.csv': Buffer.alloc(1 << 20, '1,2\n') }));
    const withSize = (size) => (archive.writeUInt32LE(size, archive.lastIndexOf('PK\x01\x02') + 24), archive);
    await expectFailure(readPoints(withSize(4e9)), 'too-large', /200 times/);
    await refused(readPoints(withSize(1000)), /size or checksum/);
    await refused(
      readPoints([1, 2, 3, 4].reduce((bytes) => gzipSync(bytes), 'x,y\n1,2')),
      /within several others/,
    );
  });
});

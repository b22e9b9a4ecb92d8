import { describe } from '../../support/errors.js';
import { csvTable } from '../read/csv-table.js';
import { invalidFile } from '../read/file.js';
import { isJson } from '../read/json.js';
import type { Text } from '../read/text.js';
import { convertAdvice } from './signatures.js';
import type { Request, Source } from './source.js';

/** A quick look for WKT, hexadecimal WKB and GeoJSON, so that plain CSV loads none of their readers. */
const mayHoldGeometry =
  /(POINT|POLYGON|STRING|SURFACE|CURVE)\s?Z?M?\s?\(|[\s,;|"x]0[01][\da-f]{40}|"coordinates"/i;

/** By the names of their root elements. */
const otherXml: readonly (readonly [root: RegExp, nameAndAdvice: string])[] = [
  [
    /^(html|head|body|table|meta|div)$/i,
    'a web page (HTML), not the data itself. Download the raw file, or save the table as CSV',
  ],
  [/^(FeatureCollection|CityModel)$/, `in GML format. ${convertAdvice}`],
  [/^osm$/, `OpenStreetMap XML. ${convertAdvice}`],
  [/^(rss|feed)$/, `a GeoRSS or other feed. ${convertAdvice}`],
  [/^(Workbook|document)$/, 'a spreadsheet in XML. Save the sheet as XLSX or CSV'],
  [/^TrainingCenterDatabase$/, 'a TCX activity. Export it as GPX'],
  [/^svg$/, 'an SVG picture. It has no coordinates'],
  [
    /^(VRTDataset|OGRVRTDataSource)$/,
    "one of GDAL's virtual files (VRT). Convert it with ogr2ogr or gdal_translate",
  ],
];

function xmlRoot(head: string): string | undefined {
  if (!/^\s*<([?!]|[\w:]+(\s+[\w:]+\s*=|>\s*<))/.test(head)) return undefined;
  return /<(?:[\w.-]+:)?([\w.-]+)/.exec(head.replace(/<!--[^]*?(-->|$)/g, ''))?.[1] ?? '';
}

async function openXml(root: string, text: Text, request: Request): Promise<Source> {
  if (/^(kml|Document|Folder|Placemark)$/.test(root))
    return (await import('./kml.js')).openKml([text.blocks], request);
  if (root === 'gpx') return (await import('./gpx.js')).openGpx(text.blocks, request);
  const known = otherXml.find(([pattern]) => pattern.test(root))?.[1];
  throw invalidFile(
    `The file is ${known ?? `XML with the root ${describe(root)}, but neither KML nor GPX. ${convertAdvice}`}.`,
  );
}

/** One FeatureCollection or topology, as against records or a sequence. So too what is broken at its very start. */
function isGeoJsonDocument(start: string): boolean {
  if (/^[`/]|^\{\s*[/}]/.test(start)) return true;
  // Plain records may also stand under the name "features".
  const holdsRecords =
    /"features"\s*:\s*\[\s*\{/.test(start) && !/"(geometry|coordinates|Feature\w*)"/.test(start);
  return (
    start[0] === '{' &&
    !holdsRecords &&
    /"(features|arcs)"\s*:|"(Topology|FeatureCollection)"/.test(start) &&
    !/\}[ \t]*\n\s*\{/.test(start)
  );
}

/** Tells the formats of text apart. Only what is none of the others is taken for CSV. */
export async function openText(text: Text, request: Request): Promise<Source> {
  const start = text.head.trimStart();
  const root = xmlRoot(start);
  if (root !== undefined) return openXml(root, text, request);
  if (start.startsWith('\x1e') || isJson(text) || /^\[\s*(\]\s*$|null\b|["\d-].*,.*\]\n\[)/.test(start)) {
    if (/"geometryType"\s*:\s*"esriGeometry/.test(start))
      throw invalidFile(`The file is Esri JSON, not GeoJSON. ${convertAdvice}.`);
    if (isGeoJsonDocument(start)) return { format: 'geojson', json: text };
    return (await import('./json-records.js')).openJsonRecords(text, request);
  }
  if (/^ncols\s+\d+\s+nrows\s/i.test(start))
    throw invalidFile('The file is an ESRI ASCII grid, which can serve only as a covariate.');
  if (start.startsWith('version https://git-lfs'))
    throw invalidFile('The file is a Git LFS pointer, not the data itself. Fetch it with git lfs pull.');
  if (!mayHoldGeometry.test(start)) return { format: 'csv', table: csvTable(text, request.axes) };
  if ((await import('./wkt.js')).wktStart.test(start))
    return (await import('./wkt-file.js')).openBareWkt(text);
  return (await import('./geometry-column.js')).openCsv('csv', text, request);
}

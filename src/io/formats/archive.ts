import { listNames } from '../../support/suggestions.js';
import { invalidFile, withFile } from '../read/file.js';
import { shapefileGeometry } from './shapefile.js';
import { convertAdvice } from './signatures.js';
import { chooseTable, type Request, sameName } from './source.js';
import type { ZipMember } from './zip.js';

/** Formats that are ZIP archives, by a member that gives each away. */
const otherFormats: readonly (readonly [member: RegExp, nameAndAdvice: string])[] = [
  [/^META-INF\/manifest\.xml$/, 'an OpenDocument file (.ods). Save the sheet as XLSX or CSV'],
  [/^xl\/workbook\.bin$/, 'a binary Excel workbook (.xlsb). Save the sheet as XLSX or CSV'],
  [/^Index\/Document\.iwa$/, 'an Apple Numbers document. Export the sheet as XLSX or CSV'],
  [/^(word\/document|ppt\/presentation)\.xml$/, 'a Word or PowerPoint document. Save its table as CSV'],
  [/\.gdbtable$/, `an Esri File Geodatabase. ${convertAdvice}`],
  [/\.npy$/, 'an archive of NumPy arrays. Save them with numpy.savetxt'],
  [/\.qgs$/, 'a QGIS project, which holds no data. Export the layer as GeoPackage'],
];

/** The names of members that may hold the data, the likeliest first. */
const vectorNames = [
  /\.([ct]sv|(geo|topo|nd)?json[ls]?|gpkg|(geo)?parquet|xls[xm]|km[lz]|gpx|wkt|zip)(\.gz)?$/i,
  /\.(txt|dat|tab|xyz|gz)$/i,
];
const rasterNames = [/\.(tiff?|asc)(\.gz)?$/i, /\.(txt|grd)$/i];
const notes = /(^|\/)(read_?me|licen[cs]e|citation|metadata|datapackage)[^/]*$/i;

export function refuseOtherFormats(members: readonly ZipMember[]): void {
  const found = otherFormats.find(([pattern]) => members.some(({ name }) => pattern.test(name)));
  if (found) throw invalidFile(`The file is ${found[1]}.`);
}

function likeliest(members: readonly ZipMember[], patterns: readonly RegExp[]): ZipMember[] {
  const data = members.filter(({ name }) => !notes.test(name));
  return (
    patterns
      .map((pattern) => data.filter(({ name }) => pattern.test(name)))
      .find((some) => some.length > 0) ?? []
  );
}

export function rasterMember(members: readonly ZipMember[]): ZipMember {
  const found = members.length === 1 ? members : likeliest(members, rasterNames);
  if (found.length === 1) return found[0];
  const names = listNames((found.length > 0 ? found : members).map(({ name }) => name));
  throw invalidFile(
    `The ZIP archive must hold one GeoTIFF or ESRI ASCII grid, but has ${names || 'no files'}.`,
  );
}

const stemOf = (name: string): string => name.replace(/\.[^./]*$/, '');

/** The member to read, and the request as it applies to that member. */
export async function vectorMember(
  members: readonly ZipMember[],
  request: Request,
): Promise<[ZipMember, Request]> {
  const shapefiles = members.filter(({ name }) => /\.shp$/i.test(name));
  const others = likeliest(members, shapefiles.length > 0 ? vectorNames.slice(0, 1) : vectorNames);
  const all = shapefiles.length + others.length > 0 ? [...shapefiles, ...others] : members;
  const suitable: ZipMember[] = [];
  for (const member of shapefiles) {
    const geometry = await withFile(member.open(), {}, async ({ head }) => shapefileGeometry(head));
    if (geometry === request.geometry) suitable.push(member);
  }

  const { table } = request;
  const answersTo = ({ name }: ZipMember): string[] =>
    [name, name.replace(/.*\//, '')].flatMap((each) => [each, stemOf(each)]);
  const named =
    table === undefined
      ? []
      : [...new Set([...all, ...members])].filter((each) =>
          answersTo(each).some((name) => sameName(name, table)),
        );
  // With one member, the name may be that of a layer or a sheet within it.
  const passesOn = named.length === 0 && all.length === 1;
  const namedData = named.filter((each) => all.includes(each));
  const member =
    named.length > 0
      ? chooseTable('member', named, namedData)
      : chooseTable('member', all, suitable.length > 0 ? suitable : others, passesOn ? undefined : table);
  const [dbf, prj, cpg] = ['dbf', 'prj', 'cpg'].map((extension) =>
    members.find(({ name }) => sameName(name, `${stemOf(member.name)}.${extension}`))?.open(),
  );
  return [member, { ...request, table: passesOn ? table : undefined, sidecars: { dbf, prj, cpg } }];
}

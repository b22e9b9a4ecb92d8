import { describe } from '../../support/errors.js';
import { checkNames, invalidOption } from '../../support/options.js';
import {
  allBytes,
  type FileInput,
  invalidFile,
  type OpenFile,
  type ReadOptions,
  textBlocks,
  withFile,
} from '../read/file.js';
import { decodeText } from '../read/text.js';
import { openText } from './open-text.js';
import { binaryFormat } from './signatures.js';
import type { FormatOptions, Request, Source } from './source.js';
import type { ZipMember } from './zip.js';

export const formatOptionNames = ['table', 'sidecars'];

/** Enough for a workbook in a ZIP archive that a server has compressed again. */
const mostWrappers = 3;
/** The formats in which the option `table` has a meaning. */
const formatsWithTables = ['geopackage', 'xlsx', 'kml', 'gpx', 'json'];

type Use<Result> = (source: Source) => Promise<Result>;

export function checkWrappers(count: number): void {
  if (count > mostWrappers)
    throw invalidFile('The file is an archive within several others. Unpack it first.');
}

/** An XML declaration may name the encoding. */
function withDeclaredEncoding(file: OpenFile): OpenFile {
  const label = /^<\?xml[^>]*encoding=["']((?!utf)[\w-]+)/i.exec(
    String.fromCharCode(...file.head.subarray(0, 100)),
  )?.[1];
  return { ...file, encoding: file.encoding ?? label };
}

async function openPlain(
  file: OpenFile,
  format: ReturnType<typeof binaryFormat>,
  request: Request,
): Promise<Source> {
  if (format === 'tiff') throw invalidFile('The file is a TIFF raster, which can serve only as a covariate.');
  if (format === 'shapefile')
    return (await import('./shapefile.js')).openShapefile(await allBytes(file.blocks), request);
  if (format === 'sqlite')
    return (await import('./geopackage.js')).openGeoPackage(await allBytes(file.blocks), request);
  if (format === 'parquet')
    return (await import('./parquet.js')).openParquet(await allBytes(file.blocks), request);
  const text = decodeText(withDeclaredEncoding(file));
  return { guessedEncoding: text.guessedEncoding, ...(await openText(text, request)) };
}

/** A workbook or a KMZ, which are ZIP archives whose members belong together. */
async function openPackage(members: readonly ZipMember[], request: Request): Promise<Source | undefined> {
  const has = (wanted: string): boolean => members.some(({ name }) => name.toLowerCase() === wanted);
  if (has('xl/workbook.xml')) return (await import('./xlsx.js')).openXlsx(members, request);
  const documents = members.filter(({ name }) => /\.kml$/i.test(name));
  if (!has('doc.kml') || documents.length === 1) return undefined;
  return (await import('./kml.js')).openKml(
    documents.map((each) => textBlocks(each.open(), request.signal)),
    request,
  );
}

async function useFile<Result>(
  file: OpenFile,
  request: Request,
  use: Use<Result>,
  wrappers = 0,
): Promise<Result> {
  checkWrappers(wrappers);
  const inner = (blocks: FileInput, next: Request): Promise<Result> =>
    withFile(blocks, { encoding: request.encoding, signal: request.signal }, (each) =>
      useFile(each, next, use, wrappers + 1),
    );
  const format = binaryFormat(file);
  if (format === 'gzip') return inner((await import('./inflate.js')).gunzip(file.blocks), request);
  if (format === 'zip') {
    const [{ zipMembers }, { refuseOtherFormats, vectorMember }] = await Promise.all([
      import('./zip.js'),
      import('./archive.js'),
    ]);
    const members = zipMembers(await allBytes(file.blocks));
    const source = await openPackage(members, request);
    if (source) return use(source);
    refuseOtherFormats(members);
    const [member, next] = await vectorMember(members, request);
    return inner(member.open(), next);
  }
  const source = await openPlain(file, format, request);
  if (request.table === undefined || formatsWithTables.includes(source.format)) return use(source);
  throw invalidFile(
    `The file has no layer or sheet ${describe(request.table)} to choose: it is ${source.format}.`,
  );
}

/** Unpacks the file, tells its format from its contents, and runs `use` on what it holds. */
export function withSource<Result>(
  input: FileInput,
  options: ReadOptions & FormatOptions,
  wanted: Pick<Request, 'geometry' | 'axes' | 'columns'>,
  use: (source: Source, request: Request) => Promise<Result>,
): Promise<Result> {
  const { table, sidecars, encoding, signal } = options;
  if (table !== undefined && typeof table !== 'string') throw invalidOption('table', 'a name', table);
  if (sidecars !== undefined) checkNames(sidecars, ['dbf', 'prj', 'cpg'], 'sidecars');
  const request = { ...wanted, table, sidecars, encoding, signal };
  return withFile(input, options, (file) => useFile(file, request, (source) => use(source, request)));
}

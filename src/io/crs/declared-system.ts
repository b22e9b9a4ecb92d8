import { invalidOption } from '../../support/options.js';
import { isGeographicEpsg, webMercatorEpsg, wgs84Epsg } from '../georeference.js';
import { invalidFile } from '../read/file.js';
import type { CoordinateSystem } from '../read/table.js';
import { gradCodes } from './epsg-codes.js';

export interface DeclaredSystem extends CoordinateSystem {
  /** "EPSG:27700" where the code is known, else the file's own definition. */
  readonly crs?: string;
}

export const wgs84System: DeclaredSystem = {
  coordinates: 'lonlat',
  epsg: wgs84Epsg,
  crs: `EPSG:${wgs84Epsg}`,
};

/** The codes that Web Mercator had from EPSG, Esri and Google before it got its own. */
const webMercatorAliases = [3785, 102100, 102113, 900913];

function inGrads(): Error {
  return invalidFile(
    'The coordinates are in grads, not degrees. Convert them, for instance with ogr2ogr -t_srs EPSG:4326.',
  );
}

/** `wkt` is the file's own definition, which settles the kind of a code that is newer than our list. */
export function systemOfCode(code: number, wkt = ''): DeclaredSystem {
  const epsg = webMercatorAliases.includes(code) ? webMercatorEpsg : code;
  if (gradCodes.includes(epsg)) throw inGrads();
  return {
    coordinates: isGeographicEpsg(epsg) || /^GEOG/.test(wkt) ? 'lonlat' : 'planar',
    epsg,
    crs: `EPSG:${epsg}`,
  };
}

/** Such as "EPSG:27700", "27700", "urn:ogc:def:crs:EPSG::27700" and "OGC:CRS84". */
export function systemOfName(whole: string): DeclaredSystem | undefined {
  if (whole.length > 100) return undefined;
  // A compound system names that of its heights last.
  const name = whole.replace(/(\d{4}|CRS84)(,crs:.*|\+(EPSG:)?\d+)$/i, '$1');
  if (/(CRS:?84h?|^WGS ?84)$/i.test(name)) return { coordinates: 'lonlat', crs: wgs84System.crs };
  if (/CRS:?(83|27)$/i.test(name))
    return { coordinates: 'lonlat', crs: name.endsWith('83') ? 'EPSG:4269' : 'EPSG:4267' };
  const code = Number(
    /(?:^|EPSG\D*|EPSG.*[:/])(\d{4,6})$/i.exec(name)?.[1] ?? /ESRI:+(1021(00|13))$/i.exec(name)?.[1],
  );
  return code ? systemOfCode(code) : undefined;
}

/** Esri numbers its geographic systems from 37000 and 104000. The others cannot be converted, but are no degrees. */
export function systemOfEsriName(name: string): DeclaredSystem {
  const code = /ESRI:+(?!37|104)(\d{5,6})$/i.exec(name)?.[1];
  return code ? { coordinates: 'planar', crs: `ESRI:${code}` } : {};
}

/** From a name, well-known text, PROJJSON or a PROJ string. Nothing where the text is none of these. */
export async function systemOfDefinition(text: string): Promise<DeclaredSystem> {
  const named = systemOfName(text);
  if (named) return named;
  // The code that ends a definition is that of the whole, and those within are of its parts.
  const end = text.slice(-200);
  const identifier =
    /(?:AUTHORITY|ID)\["(\w+)",\s*"?(\w+)"?\]\s*\]$/i.exec(end) ??
    /"authority":\s*"(\w+)",\s*"code":\s*"?(\w+)"?\s*\}\s*\}$/.exec(end);
  const identified = identifier && systemOfName(`${identifier[1]}:${identifier[2]}`);
  if (identified) return identified;
  if (/^(LOCAL_CS|ENGCRS)\[/i.test(text)) return { coordinates: 'planar' };
  const isProjected = /PROJC(R?S)\s*\[|"ProjectedCRS"|\+proj=(?!longlat|latlong)/i.test(text);
  if (!isProjected && !/GEO[GD]CR?S\s*\[|"GeographicCRS"|\+proj=/i.test(text)) return {};
  if (!isProjected && /UNIT\["grad/i.test(text)) throw inGrads();
  if (text.startsWith('GEOGCS["GCS_WGS_1984"')) return wgs84System;
  const epsg =
    /^(PROJCS|GEOGCS)/.test(text) && (await (await import('./definitions.js')).codeOfEsriWkt(text));
  return epsg ? systemOfCode(epsg) : { coordinates: isProjected ? 'planar' : 'lonlat', crs: text };
}

/** The system that the option `crs` declares, if it is given. */
export async function systemOfOption(crs: unknown): Promise<DeclaredSystem | undefined> {
  if (crs === undefined) return undefined;
  const system =
    typeof crs === 'string' || typeof crs === 'number' ? await systemOfDefinition(String(crs).trim()) : {};
  const isKnown =
    !system.epsg ||
    system.coordinates === 'lonlat' ||
    (await (await import('./definitions.js')).definitionOfCode(system.epsg));
  if (system.crs && isKnown) return system;
  throw invalidOption('crs', 'a known EPSG code such as "EPSG:27700", well-known text or a PROJ string', crs);
}

import type proj4 from 'proj4';

let lines: Promise<string> | undefined;

async function unpackLines(): Promise<string> {
  const { packedDefinitions } = await import('./epsg-definitions.js');
  const { inflateSync } = await import('fflate');
  const packed = Uint8Array.from(atob(packedDefinitions), (letter) => letter.charCodeAt(0));
  return new TextDecoder().decode(inflateSync(packed));
}

async function lineWith(text: string): Promise<{ epsg: number; definition: string } | undefined> {
  const all = await (lines ??= unpackLines());
  const at = all.indexOf(text);
  if (at < 0) return undefined;
  const [code, definition] = all.slice(all.lastIndexOf('\n', at) + 1).split('|', 2);
  return { epsg: Number(code), definition };
}

/** The PROJ string of a code, with the usual shift of its datum to WGS 84. */
export async function definitionOfCode(epsg: number): Promise<string | undefined> {
  return (await lineWith(`\n${epsg}|`))?.definition;
}

export async function loadProj4(): Promise<typeof proj4> {
  return (await import('proj4')).default;
}

/** A point well away from the origin, and more than any shift of datum would move it, in metres or feet. */
const [probeOffset, greatestShift] = [100_000, 3000];

/** The code of the system that a .prj file names, unless the file has been given other parameters or units. */
export async function codeOfEsriWkt(wkt: string): Promise<number | undefined> {
  const found = await lineWith(`|${/"([^"|\n]+)"/.exec(wkt)?.[1]}|`);
  if (!found || !/^PROJCS/i.test(wkt)) return found?.epsg;
  const convert = await loadProj4();
  const probe = ['Easting', 'Northing'].map(
    (axis) => probeOffset + Number(new RegExp(`False_${axis}",([^\\]]+)`, 'i').exec(wkt)?.[1] ?? 0),
  );
  try {
    const [x, y] = convert(wkt, found.definition, probe);
    return Math.hypot(x - probe[0], y - probe[1]) > greatestShift &&
      !/Auxiliary_Sphere|Krovak|Azimuth/.test(wkt)
      ? undefined
      : found.epsg;
  } catch {
    // proj4 does not know every one of Esri's spellings, and then the name is all that there is.
    return found.epsg;
  }
}

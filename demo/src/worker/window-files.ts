// What the page must know of a file before it is read as a window.
import { readWindow } from 'lambdahat/io';

/** The bytes at each end of a JSON file in which its types are looked for. */
const glance = 1 << 16;

async function namesType(file: Blob, types: string): Promise<boolean> {
  const ends = await new Blob([file.slice(0, glance), file.slice(-glance)]).text();
  return new RegExp(`"type"\\s*:\\s*"(${types})"`).test(ends);
}

/** Whether a file holds polygons. A table of vertices cannot be told from one of points. */
export async function isWindow(file: File): Promise<boolean> {
  if (!/\.(zip|shp|gpkg|km[lz]|wkt)$/i.test(file.name))
    return namesType(file, 'Polygon|MultiPolygon|Topology');
  const { format } = await readWindow(file);
  return format !== 'csv';
}

interface Geometry {
  readonly type?: string;
  readonly geometries?: readonly Geometry[];
}

const countPolygons = ({ type = '', geometries = [] }: Geometry): number =>
  geometries.reduce((count, each) => count + countPolygons(each), Number(/Polygon/.test(type)));

/** A topology's objects that have polygons. The one in fewest pieces comes first, as the likeliest outline. */
export async function topologyObjects(file: Blob): Promise<string[]> {
  if (!(await namesType(file, 'Topology'))) return [];
  try {
    const { objects } = JSON.parse(await file.text()) as { objects: Record<string, Geometry> };
    return Object.entries(objects)
      .map(([name, object]) => ({ name, count: countPolygons(object) }))
      .filter(({ count }) => count > 0)
      .sort((a, b) => a.count - b.count)
      .map(({ name }) => name);
  } catch {
    // `readWindow` will say what is wrong with it, and where.
    return [];
  }
}

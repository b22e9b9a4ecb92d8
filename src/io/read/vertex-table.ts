import { counted, describe, type Warning } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { askFor, worded } from '../../support/wording.js';
import { columnsNamed, findColumn } from './column-names.js';
import { invalidFile } from './file.js';
import { isNumeric } from './numbers.js';
import { noDataPoints } from './stray-points.js';
import { findTableAxes, type TableAxes } from './table-axes.js';
import { axisOptions, type CsvOptions, noHeaderWarnings, withImpliedAxes } from './table-points.js';
import { cleanText, isBlank, listPlaces, placeNoun, type Table } from './table.js';
import { polygonsOfVertices, type Ring } from './vertex-rings.js';

export interface VertexOptions extends CsvOptions {
  readonly x?: string;
  readonly y?: string;
  readonly ring?: string;
}

export interface VertexWindow {
  readonly polygons: Ring[][];
  readonly inDegrees: boolean;
  readonly warnings: Warning[];
}

/** A row without a vertex, which stands before the vertex of index `before`. */
interface Gap {
  readonly before: number;
  readonly place: number;
  /** An empty line, a row of empty fields, or one of words such as NA. */
  readonly kind: 'line' | 'fields' | 'words';
}

interface Vertices {
  readonly axes: Float64Array[];
  readonly places: number[];
  readonly labels: string[][];
  readonly gaps: Gap[];
}

const ringNames = ['ring', 'part', 'polygon'];
/** As spatstat, ggplot2, sf, terra, PBSmapping and QGIS name them. Such a column may number the vertices instead. */
const likelyRingNames = (
  'id group subgroup piece hole L1 L2 L3 geom PID SID fid shapeid partid vertex_part vertex_part_ring ' +
  'ring_id part_id poly_id polygon_id'
).split(' ');
const fewestVertices = 3;

async function readVertices({ table, readers }: TableAxes, labelled: readonly number[]): Promise<Vertices> {
  const [x, y, places]: number[][] = [[], [], []];
  const [labels, gaps] = [labelled.map((): string[] => []), [] as Gap[]];
  for await (const batch of table.batches) {
    for (const reader of readers) reader.prepare(batch);
    batch.rows.forEach((row, at) => {
      const place = batch.places[at];
      const vertex = readers.map((reader) => reader.read(row, place));
      const lacking = vertex.findIndex(Number.isNaN);
      if (lacking < 0) {
        [x, y, places].forEach((list, k) => list.push(vertex[k] ?? place));
        labelled.forEach((column, k) => labels[k].push(cleanText(row[column])));
      } else if (row.some(isNumeric)) {
        const { column } = readers[lacking];
        const fault = `has ${describe(cleanText(row[column]))} for ${describe(table.names[column])}`;
        throw invalidFile(
          `The vertex on ${placeNoun(table)} ${place} ${fault}. Without it the window has another shape, so mend it or remove the row.`,
        );
      } else
        gaps.push({
          before: x.length,
          place,
          kind: !isBlank(row) ? 'words' : row.length > 1 ? 'fields' : 'line',
        });
    });
    checkLimit('vertices', x.length + gaps.length, 'Simplify the outline.');
  }
  if (x.length === 0) throw invalidFile('The file has no vertices.');
  return { axes: [x, y].map((axis) => Float64Array.from(axis)), places, labels, gaps };
}

/** Whether equal labels come in runs that are each long enough for a ring. */
function comesInRuns(labels: readonly string[]): boolean {
  const starts = [...labels.keys()].filter((i) => labels[i] !== labels[i - 1]);
  return starts.every((start, k) => (starts[k + 1] ?? labels.length) - start >= fewestVertices);
}

/** The vertices that start a ring after a gap. Within a ring, a gap could be a lost vertex or the start of another. */
function ringStarts(table: Table, { axes, gaps }: Vertices, rings: readonly string[]): Set<number> {
  const inner = gaps.filter(({ before }) => before > 0 && before < rings.length);
  const isSame = (i: number, j: number): boolean => axes.every((axis) => axis[i] === axis[j]);
  const hasLabels = rings.some((ring) => ring !== rings[0]);
  const starts = new Set<number>();
  let start = 0;
  for (const { before, place, kind } of inner) {
    while (start < before && rings[start] !== rings[before - 1]) start++;
    const isClosed = before - start > fewestVertices && isSame(start, before - 1);
    if (before === start || rings[before] !== rings[before - 1] || isClosed) {
      starts.add((start = before));
      continue;
    }
    const cannotPart = Math.min(before - start, rings.length - before) < fewestVertices;
    if (kind === 'line' && (hasLabels || cannotPart || isSame(start, rings.length - 1))) continue;
    const doubt = `There is no vertex on ${placeNoun(table)} ${place}, so one is lost or another ring starts there`;
    throw invalidFile(
      worded`${doubt}. Mend or remove the row, or number the rings in a column and name it with ${askFor('ring')}.`,
    );
  }
  return starts;
}

/** The polygons of a table with a vertex in each row. Unlike a point, no vertex can be left out. */
export async function polygonsOfTable(given: Table, options: VertexOptions): Promise<VertexWindow> {
  const found = await findTableAxes(given, withImpliedAxes(given, axisOptions(options)));
  const { table, inDegrees } = found;
  const named = (names: string[]): number[] => names.flatMap((name) => columnsNamed(table.names, name));
  const sure = options.ring === undefined ? named(ringNames) : [findColumn(table.names, options.ring)];
  const likely = options.ring === undefined ? named(likelyRingNames) : [];
  const vertices = await readVertices(found, [...sure, ...likely]);
  const { axes, places, labels, gaps } = vertices;
  const noun = placeNoun(table);

  const [coded] = noDataPoints(axes);
  if (coded !== undefined) {
    const position = `(${axes[0][coded]}, ${axes[1][coded]})`;
    throw invalidFile(
      `The vertex on ${noun} ${places[coded]} is at ${position}, which stands for no value. Mend it or remove the row.`,
    );
  }
  sure.forEach((column, k) => {
    const blank = labels[k].indexOf('');
    if (blank < 0 || !labels[k].some(Boolean)) return;
    throw invalidFile(
      `The vertex on ${noun} ${places[blank]} has no value for ${describe(table.names[column])}.`,
    );
  });
  found.applySigns(axes, places);
  const telling = labels.filter((column, k) => k < sure.length || comesInRuns(column));
  const rings = places.map((_, i) => telling.map((column) => column[i]).join('\n'));
  const starts = ringStarts(table, vertices, rings);
  let stretch = 0;
  const parted = rings.map((ring, i) => `${ring}\n${(stretch += Number(starts.has(i)))}`);

  const notes = gaps.filter(({ kind }) => kind === 'words').map(({ place }) => place);
  const message = `Left out ${counted(notes.length, 'row')} without coordinates: ${listPlaces(noun, notes)}.`;
  return {
    polygons: polygonsOfVertices(axes[0], axes[1], parted),
    inDegrees,
    warnings: [
      ...(notes.length > 0 ? [{ code: 'skipped-rows', message }] : []),
      ...(table.warnings?.() ?? []),
      ...noHeaderWarnings(table, options.x, 2),
    ],
  };
}

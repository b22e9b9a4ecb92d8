import { forEachGeometry, type GeoJson, isGeoJson, noGeometry, partsOf } from '../../geometry/geojson.js';
import { counted, describe, LambdahatError, optionError } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { isList } from '../../support/options.js';
import { worded } from '../../support/wording.js';
import { arrowColumns, isArrowTable, listOf } from './arrow.js';
import {
  type ColumnName,
  columnNames,
  type FieldName,
  fieldNames,
  type PointFields,
  type Subject,
} from './point-data.js';
import { binaryColumns, findDegreeNames, isBinaryData } from './positions.js';

type Entries = Readonly<Record<string | number, unknown>>;

/** Any form of input, seen as named columns. */
export interface ColumnSource {
  /** What an accessor is given. Absent for columns. */
  readonly rows?: ArrayLike<unknown>;
  readonly names: readonly string[];
  column(name: string | number): unknown;
  /**
   * The column that a field takes when the options do not name one. Many tables have an "amount" that is not meant
   * as the mark, so that name alone is not enough.
   */
  usual(field: ColumnName | 'position'): unknown;
  /** Whether the usual x and y are a longitude and a latitude. */
  readonly inDegrees?: boolean;
}

/** What is known of the positions before they are read. */
export interface Expected {
  /** The third entry of a position is an altitude, and is passed over. */
  readonly flat: boolean;
  readonly dimension?: number;
}

export function checkCount(count: number): void {
  checkLimit('points', count, 'Split the region, or merge nearby points and give them weights.');
}

export function mapRows(
  rows: ArrayLike<unknown>,
  read: (row: Entries | undefined, i: number) => unknown,
): unknown[] {
  const column = new Array<unknown>(rows.length);
  for (let i = 0; i < rows.length; i++) column[i] = read(rows[i] as Entries | undefined, i);
  return column;
}

function anyHas(rows: ArrayLike<unknown>, name: string): boolean {
  for (let i = 0; i < rows.length; i++)
    if ((rows[i] as Entries | undefined)?.[name] !== undefined) return true;
  return false;
}

/** Where the data have no x, the names of a longitude and latitude stand in for x and y. */
function degreeAliases(names: readonly string[], hasX: () => boolean): Record<string, string> | undefined {
  const found = findDegreeNames(names);
  return found && !hasX() ? { x: found[0], y: found[1] } : undefined;
}

function fromGeoJson(data: unknown, { lenient }: PointFields<never>, subject: Subject): ColumnSource {
  const [rows, positions]: [GeoJson[], unknown[]] = [[], []];
  forEachGeometry(data, (geometry, feature) => {
    const { type } = geometry;
    const members = lenient && geometry === noGeometry ? [null] : partsOf(geometry, 'Point');
    if (!Array.isArray(members)) {
      const found = type ? `is a GeoJSON ${describe(type)} without point coordinates` : 'has no geometry';
      const message = worded`${subject.each} ${rows.length} ${found}. Keep only Points and MultiPoints.`;
      throw new LambdahatError(subject.code, message);
    }
    checkCount(rows.length + members.length);
    for (const position of members) {
      positions.push(position);
      rows.push(feature);
    }
  });
  return {
    rows,
    inDegrees: true,
    names: Object.keys(rows[0]?.properties ?? {}),
    column: (name) => rows.map((row) => row.properties?.[name]),
    usual: (field) =>
      field === 'x' || field === 'y'
        ? mapRows(positions, (each) => each?.[field === 'x' ? 0 : 1])
        : undefined,
  };
}

const namesPositions = ({ x, position }: PointFields<never>): boolean => (x ?? position) !== undefined;

function fromRows(
  rows: ArrayLike<unknown>,
  fields: PointFields<never>,
  subject: Subject,
  flat: boolean,
): ColumnSource {
  checkCount(rows.length);
  const first = fields.lenient ? Array.prototype.find.call(rows, (row) => row ?? false) : rows[0];
  const column = (name: string | number): unknown[] => mapRows(rows, (row) => row?.[name]);
  if (typeof first !== 'object' || first === null) {
    return { rows, names: [], column, usual: (field) => (field === 'x' ? rows : undefined) };
  }
  const names = Object.keys(first);
  if (!isList(first)) {
    const aliases = degreeAliases(names, () => fields.x !== undefined || anyHas(rows, 'x'));
    const usual = (field: string, name = aliases?.[field] ?? field): unknown =>
      field !== 'amount' && (!namesPositions(fields) || field === 'y') && anyHas(rows, name)
        ? column(name)
        : undefined;
    return { rows, names, column, usual, inDegrees: aliases !== undefined };
  }
  // A third entry is z only where nothing else can be meant: not an altitude, and not a mark.
  const plain =
    !flat &&
    [...columnNames, 'position' as const].every(
      (field) => fields[field] === undefined || typeof fields[field] === 'object',
    );
  for (let i = 0; plain && i < rows.length; i++) {
    const length = (rows[i] as ArrayLike<unknown> | undefined)?.length;
    if ((length === first.length && length <= 3) || (fields.lenient && !length)) continue;
    const expected =
      i > 0 ? `${counted(first.length, 'coordinate')} like the first` : 'at most 3 coordinates';
    throw new LambdahatError(
      subject.code,
      worded`${subject.each} ${i} must have ${expected}, but is ${describe(rows[i])}.`,
    );
  }
  const axes: string[] = fieldNames.slice(0, Math.min(first.length, plain ? 3 : 2));
  return {
    rows,
    names,
    column,
    usual: (field) => (axes.includes(field) ? column(axes.indexOf(field)) : undefined),
  };
}

/** In a table with columns of its own, or where it serves as another mark or beside weights, "amount" is just a name. */
function isMeantAsAmount(data: Entries, fields: PointFields<never>): boolean {
  if (typeof data.amountName === 'string') return true;
  const isTaken = Object.values(fields).some((field) => field === 'amount' || field === data.amount);
  const others = Object.keys(data).filter((name) => name !== 'amount' && data[name] !== undefined);
  const isOurs = (name: string): boolean =>
    name !== 'weight' && fieldNames.includes(name as FieldName) && data[name] !== data.amount;
  return !isTaken && fields.weight === undefined && others.every(isOurs);
}

function fromColumns(data: Entries, fields: PointFields<never>): ColumnSource {
  const names = Object.keys(data);
  const aliases = degreeAliases(names, () => (fields.x ?? data.x) !== undefined);
  const usual = (field: string): unknown => {
    if (namesPositions(fields) && field !== 'y') return undefined;
    if (field === 'time' || field === 'position' || aliases?.[field]) return data[aliases?.[field] ?? field];
    if (field === 'amount') return isMeantAsAmount(data, fields) ? data.amount : undefined;
    // Other columns are passed over, but a slip such as `weights` would silently change the result.
    const slip = names.find((name) => name !== field && name.toLowerCase().replace(/s$/, '') === field);
    if (data[field] !== undefined || slip === undefined || Object.values(fields).includes(slip))
      return data[field];
    throw optionError(`The column "${slip}" is not known. Did you mean "${field}"?`);
  };
  return { names, column: (name) => data[name], usual, inDegrees: aliases !== undefined };
}

export function columnSourceOf(
  given: object,
  fields: PointFields<never>,
  subject: Subject,
  { flat, dimension = 1 }: Expected,
): ColumnSource {
  const data = listOf(given) as object;
  if (isArrowTable(data)) {
    // Arrow's rows are slow to make, so they are made only for an accessor.
    const hasAccessor = Object.values(fields).some((field) => typeof field === 'function');
    return { ...fromColumns(arrowColumns(data), fields), rows: hasAccessor ? data.toArray() : undefined };
  }
  if (isGeoJson(data)) return fromGeoJson(data, fields, subject);
  if (isBinaryData(data)) return fromColumns(binaryColumns(data, Math.max(2, dimension), subject), fields);
  const isInterleaved = ArrayBuffer.isView(data) && dimension > 1 && (fields.x ?? fields.y) === undefined;
  if (isInterleaved) return fromColumns({ position: data }, fields);
  return isList(data) ? fromRows(data, fields, subject, flat) : fromColumns(data as Entries, fields);
}

import { counted, describe, type ErrorCode, LambdahatError } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { invalidOption, isList, nearestName } from '../../support/options.js';
import { forEachGeometry, type GeoJson } from './geojson.js';
import { type FieldName, fieldNames, type PointFields } from './point-data.js';

/** What is being read, for the messages: the points themselves, or the `at` option. */
export interface Subject {
  readonly whole: string;
  readonly each: string;
  readonly code: ErrorCode;
}

/** Columns of one length, whose entries are not checked yet. They may be the caller's own arrays. */
export type RawColumns = Partial<Record<FieldName, ArrayLike<unknown>>>;

type Entries = Readonly<Record<string | number, unknown>>;

/** Any form of input, seen as named columns. */
interface Table {
  /** Known at once for rows; for columns it is the length of x. */
  readonly rows?: ArrayLike<unknown>;
  readonly names: readonly string[];
  column(name: string | number): unknown;
  /** The column that a field takes when the options do not name one. */
  usual(field: FieldName): unknown;
}

function checkCount(count: number): void {
  checkLimit('points', count, 'Split the region, or merge nearby points and give them weights.');
}

function mapRows(
  rows: ArrayLike<unknown>,
  read: (row: Entries | undefined, i: number) => unknown,
): unknown[] {
  const column = new Array<unknown>(rows.length);
  for (let i = 0; i < rows.length; i++) column[i] = read(rows[i] as Entries | undefined, i);
  return column;
}

function geoJsonTable(data: unknown, subject: Subject): Table {
  const [rows, positions]: [GeoJson[], unknown[]] = [[], []];
  forEachGeometry(data, ({ type, coordinates }, feature) => {
    const members = type === 'Point' ? [coordinates] : type === 'MultiPoint' && coordinates;
    if (!Array.isArray(members)) {
      const found = type ? `is a GeoJSON ${describe(type)} without point coordinates` : 'has no geometry';
      const message = `${subject.each} ${rows.length} ${found}. Keep only Points and MultiPoints.`;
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
    names: Object.keys(rows[0]?.properties ?? {}),
    column: (name) => rows.map((row) => row.properties?.[name]),
    usual: (field) =>
      field === 'x' || field === 'y'
        ? mapRows(positions, (each) => each?.[field === 'x' ? 0 : 1])
        : undefined,
  };
}

function rowTable(
  rows: ArrayLike<unknown>,
  fields: PointFields<never>,
  subject: Subject,
  flat: boolean,
): Table {
  checkCount(rows.length);
  const first = rows[0];
  const column = (name: string | number): unknown[] => mapRows(rows, (row) => row?.[name]);
  if (typeof first !== 'object' || first === null) {
    return { rows, names: [], column, usual: (field) => (field === 'x' ? rows : undefined) };
  }
  const names = Object.keys(first);
  if (!isList(first)) {
    const usual = (field: FieldName): unknown =>
      (fields.x === undefined || field === 'y') && field in first ? column(field) : undefined;
    return { rows, names, column, usual };
  }
  // A third entry is z only where nothing else can be meant: not an altitude, and not a mark.
  const plain = !flat && fieldNames.every((field) => fields[field] === undefined || isList(fields[field]));
  for (let i = 0; plain && i < rows.length; i++) {
    const length = (rows[i] as ArrayLike<unknown> | undefined)?.length;
    if (length === first.length && length <= 3) continue;
    const expected =
      i > 0 ? `${counted(first.length, 'coordinate')} like the first` : 'at most 3 coordinates';
    throw new LambdahatError(
      subject.code,
      `${subject.each} ${i} must have ${expected}, but is ${describe(rows[i])}.`,
    );
  }
  const axes = fieldNames.slice(0, Math.min(first.length, plain ? 3 : 2));
  return {
    rows,
    names,
    column,
    usual: (field) => (axes.includes(field) ? column(axes.indexOf(field)) : undefined),
  };
}

function columnTable(data: Entries, fields: PointFields<never>): Table {
  const names = Object.keys(data);
  const usual = (field: FieldName): unknown => {
    if (fields.x !== undefined && field !== 'y') return undefined;
    // Other columns are passed over, but a slip such as `weights` would silently change the result.
    const slip = names.find((name) => name !== field && name.toLowerCase().replace(/s$/, '') === field);
    if (data[field] !== undefined || slip === undefined || Object.values(fields).includes(slip))
      return data[field];
    throw new LambdahatError('invalid-option', `The column "${slip}" is not known. Did you mean "${field}"?`);
  };
  return { names, column: (name) => data[name], usual };
}

function readField(table: Table, name: FieldName, field: unknown): unknown {
  if (field === undefined) return table.usual(name);
  if (isList(field)) return field;
  if (typeof field === 'function' && table.rows) return mapRows(table.rows, field as () => unknown);
  if (typeof field !== 'string' && typeof field !== 'number') {
    throw invalidOption(name, table.rows ? 'a field name, an accessor or an array' : 'a column name', field);
  }
  const column = table.column(field);
  const absent =
    isList(column) && column.length > 0 && Array.prototype.every.call(column, (each) => each === undefined);
  if (column !== undefined && !absent) return column;
  const hint =
    table.names.length > 0 ? ` Did you mean ${describe(nearestName(`${field}`, table.names))}?` : '';
  throw new LambdahatError(
    'invalid-option',
    `The data have no field ${describe(field)} to use as ${name}.${hint}`,
  );
}

/** Whether the positions are those of GeoJSON geometries, given whole or as an array. */
export function isGeoJson(data: unknown): boolean {
  const node = (Array.isArray(data) ? data[0] : data) as (GeoJson & { x?: unknown }) | null | undefined;
  if (typeof node?.type !== 'string' || node.x !== undefined) return false;
  return (
    !Array.isArray(data) || node.type === 'Feature' || (/Point$/.test(node.type) && 'coordinates' in node)
  );
}

/** Turns every form of input into columns. With `flat`, a position's third entry is an altitude. */
export function readColumns(
  data: unknown,
  fields: PointFields<never>,
  subject: Subject,
  flat: boolean,
): RawColumns {
  const fail = (problem: string): never => {
    throw new LambdahatError(subject.code, `${subject.whole} ${problem}.`);
  };
  const forms = 'columns such as { x, y }, an array of [x, y] pairs or of rows, or GeoJSON';
  if (typeof data !== 'object' || data === null) fail(`must be ${forms}, but is ${describe(data)}`);
  const table = isGeoJson(data)
    ? geoJsonTable(data, subject)
    : isList(data)
      ? rowTable(data, fields, subject, flat)
      : columnTable(data as Entries, fields);

  const columns: RawColumns = {};
  for (const name of fieldNames) {
    const column = readField(table, name, fields[name]);
    if (column === undefined && name === 'x') {
      const found = table.names.slice(0, 12).map(describe).join(', ');
      fail(
        found
          ? `has no x among ${found}. Name the coordinates x and y` +
              (subject.code === 'invalid-point'
                ? `, or say where they are, as in { x: 'east', y: 'north' }`
                : '')
          : `must be ${forms}`,
      );
    }
    if (column === undefined) continue;
    if (!isList(column)) return fail(`must have an array as its column ${name}, but has ${describe(column)}`);
    checkCount(column.length);
    const { length } = table.rows ?? columns.x ?? column;
    if (column.length !== length) {
      fail(
        `has ${counted(length, 'position')} but ${counted(column.length, 'entry', 'entries')} in ${name}. Give one for each`,
      );
    }
    columns[name] = column;
  }
  if (columns.z && !columns.y) fail('has z but no y');
  return columns;
}

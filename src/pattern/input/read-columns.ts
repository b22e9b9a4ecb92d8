import { counted, describe, LambdahatError, optionError } from '../../support/errors.js';
import { invalidOption, isList } from '../../support/options.js';
import { didYouMean, listNames } from '../../support/suggestions.js';
import { mention, worded } from '../../support/wording.js';
import { listOf } from './arrow.js';
import { checkCount, type ColumnSource, columnSourceOf, type Expected, mapRows } from './column-source.js';
import {
  type ColumnName,
  columnNames,
  type PointFields,
  type Subject,
  weightAndAmount,
} from './point-data.js';
import { isAttribute, splitPositions } from './positions.js';

/** Columns of one length, whose entries are not checked yet. They may be the caller's own arrays. */
export type RawColumns = Partial<Record<ColumnName, ArrayLike<unknown>>>;

const forms = 'columns such as { x, y }, an array of [x, y] pairs or of rows, or GeoJSON';

function readField(source: ColumnSource, name: ColumnName | 'position', given: unknown): unknown {
  if (given === undefined) return listOf(source.usual(name));
  const field = listOf(given);
  if (isList(field) || isAttribute(field)) return field;
  if (typeof field === 'function' && source.rows) return mapRows(source.rows, field as () => unknown);
  if (typeof field !== 'string' && typeof field !== 'number') {
    throw invalidOption(name, source.rows ? 'a field name, an accessor or an array' : 'a column name', field);
  }
  const column = listOf(source.column(field));
  const absent =
    isList(column) && column.length > 0 && Array.prototype.every.call(column, (each) => each === undefined);
  if (column !== undefined && !absent) return column;
  const { names } = source;
  const advice = didYouMean(`${field}`, names, names.length > 0 ? ` They have ${listNames(names)}.` : '');
  throw optionError(worded`The data have no field ${describe(field)} to use as ${mention(name)}.${advice}`);
}

function invalidData({ code, whole }: Subject, problem: string): LambdahatError {
  return new LambdahatError(code, worded`${whole} ${problem}.`);
}

export function openSource(
  data: unknown,
  fields: PointFields<never>,
  subject: Subject,
  expected: Expected,
): ColumnSource {
  if (typeof data !== 'object' || data === null) {
    throw invalidData(subject, `must be ${forms}, but is ${describe(data)}`);
  }
  if (typeof (data as Partial<Blob>).arrayBuffer === 'function') {
    throw invalidData(subject, 'is a Response or a file. Read it first, with readPoints of lambdahat/io');
  }
  return columnSourceOf(data, fields, subject, expected);
}

/** The columns x, y and z where one field holds whole positions. */
function readPositions(
  source: ColumnSource,
  fields: PointFields<never>,
  subject: Subject,
  dimension: number,
): RawColumns | undefined {
  if (fields.position !== undefined && (fields.x ?? fields.y ?? fields.z) !== undefined) {
    throw optionError(worded`Give ${mention('position')} or ${mention('x')} and ${mention('y')}, not both.`);
  }
  const positions = readField(source, 'position', fields.position);
  if (!isList(positions) && !isAttribute(positions)) return undefined;
  const [x, y, z] = splitPositions(positions, dimension, subject);
  return { x, y, z };
}

export function columnsOf(
  source: ColumnSource,
  fields: PointFields<never>,
  subject: Subject,
  dimension = 2,
): RawColumns {
  const invalid = (problem: string): LambdahatError => invalidData(subject, problem);
  const x = fields.position === undefined ? readField(source, 'x', fields.x) : undefined;
  const axes = x === undefined ? readPositions(source, fields, subject, dimension) : { x };
  if (!axes) {
    const found = listNames(source.names);
    throw invalid(found ? `has no x among ${found}. ${subject.naming}` : `must be ${forms}`);
  }

  const columns: RawColumns = {};
  for (const name of columnNames) {
    if (name === 'weight' && fields.amount === 'weight' && fields.weight === undefined) continue;
    const column = name in axes ? (axes as RawColumns)[name] : readField(source, name, fields[name]);
    if (column === undefined) continue;
    // Many tables have a "time" that is not meant as the mark.
    const isOptional = name === 'time' && fields.time === undefined;
    if (isOptional && !(isList(column) && column.length === columns.x!.length)) continue;
    if (!isList(column))
      throw invalid(`must have an array as its column ${name}, but has ${describe(column)}`);
    checkCount(column.length);
    const { length } = source.rows ?? columns.x ?? column;
    if (column.length !== length) {
      const entries = counted(column.length, 'entry', 'entries');
      throw invalid(`has ${counted(length, 'position')} but ${entries} in ${name}. Give one for each`);
    }
    columns[name] = column;
  }
  if (columns.z && !columns.y) throw invalid('has z but no y');
  if (columns.weight && columns.amount) throw weightAndAmount();
  return columns;
}

/** Turns every form of input into columns, where there are no options to name them. */
export function readColumns(data: unknown, subject: Subject, expected: Expected): RawColumns {
  return columnsOf(openSource(data, {}, subject, expected), {}, subject, expected.dimension);
}

import { counted, describe, LambdahatError, optionError } from '../../support/errors.js';
import { invalidOption, isList } from '../../support/options.js';
import { didYouMean, listNames } from '../../support/suggestions.js';
import { mention, worded } from '../../support/wording.js';
import { checkCount, type ColumnSource, columnSourceOf, mapRows } from './column-source.js';
import { type FieldName, fieldNames, type PointFields, type Subject, weightAndAmount } from './point-data.js';

/** Columns of one length, whose entries are not checked yet. They may be the caller's own arrays. */
export type RawColumns = Partial<Record<FieldName, ArrayLike<unknown>>>;

const forms = 'columns such as { x, y }, an array of [x, y] pairs or of rows, or GeoJSON';

function readField(source: ColumnSource, name: FieldName, field: unknown): unknown {
  if (field === undefined) return source.usual(name);
  if (isList(field)) return field;
  if (typeof field === 'function' && source.rows) return mapRows(source.rows, field as () => unknown);
  if (typeof field !== 'string' && typeof field !== 'number') {
    throw invalidOption(name, source.rows ? 'a field name, an accessor or an array' : 'a column name', field);
  }
  const column = source.column(field);
  const absent =
    isList(column) && column.length > 0 && Array.prototype.every.call(column, (each) => each === undefined);
  if (column !== undefined && !absent) return column;
  const { names } = source;
  const advice = didYouMean(`${field}`, names, names.length > 0 ? ` They have ${listNames(names)}.` : '');
  throw optionError(worded`The data have no field ${describe(field)} to use as ${mention(name)}.${advice}`);
}

/** Turns every form of input into columns. With `flat`, a position's third entry is an altitude. */
export function readColumns(
  data: unknown,
  fields: PointFields<never>,
  subject: Subject,
  flat: boolean,
): RawColumns {
  const invalid = (problem: string): LambdahatError =>
    new LambdahatError(subject.code, worded`${subject.whole} ${problem}.`);
  if (typeof data !== 'object' || data === null) throw invalid(`must be ${forms}, but is ${describe(data)}`);
  const source = columnSourceOf(data, fields, subject, flat);

  const columns: RawColumns = {};
  for (const name of fieldNames) {
    if (name === 'weight' && fields.amount === 'weight' && fields.weight === undefined) continue;
    const column = readField(source, name, fields[name]);
    if (column === undefined && name === 'x') {
      const found = listNames(source.names);
      throw invalid(found ? `has no x among ${found}. ${subject.naming}` : `must be ${forms}`);
    }
    if (column === undefined) continue;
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

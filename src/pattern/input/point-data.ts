import type { GeoJsonInput } from '../../geometry/geojson.js';
import { type ErrorCode, type LambdahatError, optionError } from '../../support/errors.js';
import { mention, worded, type Wording } from '../../support/wording.js';
import type { ArrowTable, ArrowVector } from './arrow.js';

/** The name of a type or a period. */
export type Label = string | number | boolean | Date;

/** A number in any unit, a Date, or an ISO 8601 date. Dates count as milliseconds since 1970. */
export type Time = number | bigint | Date | string;

/** An array, a typed array or an Arrow vector. */
export type List<Value> = ArrayLike<Value> | ArrowVector;

type Numbers = List<number | bigint>;

/** Interleaved numbers, as deck.gl describes them: `size` to a row, with `stride` and `offset` in bytes. */
export interface BinaryAttribute {
  readonly value: ArrayLike<number>;
  readonly size?: number;
  readonly stride?: number;
  readonly offset?: number;
}

/** deck.gl's binary data. */
export interface BinaryData {
  readonly length: number;
  readonly attributes: {
    readonly getPosition: BinaryAttribute | ArrayLike<number>;
    readonly getWeight?: BinaryAttribute | ArrayLike<number>;
  };
}

/** One array or typed array for each field, all of one length. Without `y`, the points lie on a line. */
export interface PointColumns {
  readonly x: Numbers;
  readonly y?: Numbers;
  readonly z?: Numbers;
  /** How many events each point stands for. Not negative. */
  readonly weight?: Numbers;
  /** In place of `weight`, for what is measured and not counted. */
  readonly amount?: Numbers;
  /** What the amounts are, such as 'MW'. */
  readonly amountName?: string;
  /** A measurement at each point, such as a magnitude. */
  readonly value?: Numbers;
  readonly type?: List<Label>;
  readonly period?: List<Label>;
  /** The periods' labels in order of time, where they would sort otherwise. Any others follow. */
  readonly periodOrder?: readonly string[];
  readonly time?: List<Time>;
}

/**
 * Columns; or rows, which are `[x, y]` pairs, objects or plain numbers; or GeoJSON Points and MultiPoints; or an
 * Arrow table; or interleaved positions.
 */
export type PointData<Row> =
  | List<Row>
  | GeoJsonInput<Row>
  | PointColumns
  | ArrowTable<Row>
  | BinaryData
  | { readonly [column: string]: List<unknown> | BinaryAttribute };

/** Where a field is found: under a name or index, by an accessor, or in a column of its own. */
type FieldSource<Row, Value> = string | number | ((row: Row, index: number) => Value) | List<Value>;

/** Text, and null in a position, need `lenient`. */
type Numeric = number | bigint | string;
type Coordinate = Numeric | null | undefined;
type Position = ArrayLike<Coordinate> | object | null | undefined;

/** For GeoJSON, a name is that of a property and an accessor is given the Feature. */
export interface PointFields<Row> {
  readonly x?: FieldSource<Row, Coordinate>;
  readonly y?: FieldSource<Row, Coordinate>;
  readonly z?: FieldSource<Row, Coordinate>;
  /** In place of x and y: `[x, y]` or `{ lng, lat }` for each row, or all of them interleaved. */
  readonly position?: FieldSource<Row, Position> | ArrayLike<number> | BinaryAttribute;
  readonly weight?: FieldSource<Row, Numeric>;
  readonly amount?: FieldSource<Row, Numeric>;
  readonly value?: FieldSource<Row, Numeric>;
  readonly type?: FieldSource<Row, Label>;
  readonly period?: FieldSource<Row, Label>;
  readonly time?: FieldSource<Row, Time>;
  /** Reads numbers from text, and leaves out rows without a position, each with a counted warning. */
  readonly lenient?: boolean;
}

/** The fields that the readers of files know too. */
export const fieldNames = ['x', 'y', 'z', 'weight', 'amount', 'value', 'type', 'period'] as const;

export type FieldName = (typeof fieldNames)[number];

export const columnNames = [...fieldNames, 'time'] as const;

export type ColumnName = (typeof columnNames)[number];

export const inputOptionNames = [...columnNames, 'position', 'lenient'];

export function weightAndAmount(): LambdahatError {
  const [weight, amount] = [mention('weight'), mention('amount')];
  const message = worded`Give ${weight} or ${amount}, not both: a weight counts events, and an amount measures them. For both at once, give their product as ${amount}.`;
  return optionError(message);
}

/** What is being read, for the messages: the points themselves, or the `at` option. */
export interface Subject {
  readonly whole: string | Wording;
  readonly each: string | Wording;
  /** What to do where no coordinates are found. */
  readonly naming: string;
  readonly code: ErrorCode;
  /** Whether to advise the option `lenient`. */
  readonly takesLenient?: boolean;
  /** The index in the caller's data of each entry of the columns, where some rows were left out. */
  readonly rows?: Uint32Array;
}

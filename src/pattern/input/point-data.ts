import type { GeoJsonInput } from '../../geometry/geojson.js';
import { type ErrorCode, type LambdahatError, optionError } from '../../support/errors.js';
import { mention, worded, type Wording } from '../../support/wording.js';

/** The name of a type or a period. */
export type Label = string | number | boolean | Date;

/** One array or typed array for each field, all of one length. Without `y`, the points lie on a line. */
export interface PointColumns {
  readonly x: ArrayLike<number>;
  readonly y?: ArrayLike<number>;
  readonly z?: ArrayLike<number>;
  /** How many events each point stands for. Not negative. */
  readonly weight?: ArrayLike<number>;
  /** In place of `weight`, for what is measured and not counted. */
  readonly amount?: ArrayLike<number>;
  /** What the amounts are, such as 'MW'. */
  readonly amountName?: string;
  /** A measurement at each point, such as a magnitude. */
  readonly value?: ArrayLike<number>;
  readonly type?: ArrayLike<Label>;
  readonly period?: ArrayLike<Label>;
}

/** Columns; or rows, which are `[x, y]` pairs, objects or plain numbers; or GeoJSON Points and MultiPoints. */
export type PointData<Row> =
  ArrayLike<Row> | GeoJsonInput<Row> | PointColumns | { readonly [column: string]: ArrayLike<unknown> };

/** Where a field is found: under a name or index, by an accessor, or in a column of its own. */
type FieldSource<Row, Value> = string | number | ((row: Row, index: number) => Value) | ArrayLike<Value>;

/** For GeoJSON, a name is that of a property and an accessor is given the Feature. */
export interface PointFields<Row> {
  readonly x?: FieldSource<Row, number>;
  readonly y?: FieldSource<Row, number>;
  readonly z?: FieldSource<Row, number>;
  readonly weight?: FieldSource<Row, number>;
  readonly amount?: FieldSource<Row, number>;
  readonly value?: FieldSource<Row, number>;
  readonly type?: FieldSource<Row, Label>;
  readonly period?: FieldSource<Row, Label>;
}

export const fieldNames = ['x', 'y', 'z', 'weight', 'amount', 'value', 'type', 'period'] as const;

export type FieldName = (typeof fieldNames)[number];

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
}

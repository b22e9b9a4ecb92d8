/** The name of a type or a period. */
export type Label = string | number | boolean | Date;

/** One array or typed array for each field, all of one length. Without `y`, the points lie on a line. */
export interface PointColumns {
  readonly x: ArrayLike<number>;
  readonly y?: ArrayLike<number>;
  readonly z?: ArrayLike<number>;
  /** How many events each point stands for. Not negative. */
  readonly weight?: ArrayLike<number>;
  /** A measurement at each point, such as a magnitude. */
  readonly value?: ArrayLike<number>;
  readonly type?: ArrayLike<Label>;
  readonly period?: ArrayLike<Label>;
}

/** A GeoJSON Point or MultiPoint: bare, or in a Feature, FeatureCollection or GeometryCollection. */
export type GeoJsonPoints<Feature> =
  | { readonly type: string; readonly features: readonly Feature[] }
  | { readonly type: string; readonly geometry: unknown; readonly properties?: unknown }
  | { readonly type: string; readonly geometries: readonly unknown[] }
  | { readonly type: string; readonly coordinates: unknown };

/** Columns; or rows, which are `[x, y]` pairs, objects or plain numbers; or GeoJSON. */
export type PointData<Row> =
  ArrayLike<Row> | GeoJsonPoints<Row> | PointColumns | { readonly [column: string]: ArrayLike<unknown> };

/** Where a field is found: under a name or index, by an accessor, or in a column of its own. */
export type Field<Row, Value> = string | number | ((row: Row, index: number) => Value) | ArrayLike<Value>;

/** For GeoJSON, a name is that of a property and an accessor is given the Feature. */
export interface PointFields<Row> {
  readonly x?: Field<Row, number>;
  readonly y?: Field<Row, number>;
  readonly z?: Field<Row, number>;
  readonly weight?: Field<Row, number>;
  readonly value?: Field<Row, number>;
  readonly type?: Field<Row, Label>;
  readonly period?: Field<Row, Label>;
}

export const fieldNames = ['x', 'y', 'z', 'weight', 'value', 'type', 'period'] as const;

export type FieldName = (typeof fieldNames)[number];

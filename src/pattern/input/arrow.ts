/** What is read of a vector of Apache Arrow. It is known by its shape, so that no version of Arrow is needed. */
export interface ArrowVector extends Iterable<unknown> {
  readonly length: number;
  readonly nullCount: number;
  readonly type: { readonly typeId: number; readonly precision?: number; readonly scale?: number };
  toArray(): unknown;
}

/** The same for a Table or a RecordBatch. */
export interface ArrowTable<Row = unknown> {
  readonly schema: { readonly fields: readonly { readonly name: string }[] };
  getChild(name: never): unknown;
  toArray(): Row[];
}

/** From the Type union in Arrow's Schema.fbs. */
const [integer, float, decimal] = [2, 3, 7];
const halfPrecision = 0;

export function isArrowTable(data: unknown): data is ArrowTable {
  return typeof (data as ArrowTable | undefined)?.getChild === 'function' && 'schema' in (data as object);
}

function isArrowVector(data: unknown): data is ArrowVector {
  return typeof (data as ArrowVector | undefined)?.toArray === 'function' && 'nullCount' in (data as object);
}

/** A vector as an array, with no copy where it holds plain numbers. Anything else comes back as it is. */
export function listOf(data: unknown): unknown {
  if (!isArrowVector(data) || !data.type) return data;
  const { typeId, precision, scale = 0 } = data.type;
  // For other types, and for nulls, toArray gives the stored bits and not what they mean.
  const isPlain = typeId === integer || (typeId === float && precision !== halfPrecision);
  if (isPlain && data.nullCount === 0) return data.toArray();
  return Array.from(data, (entry) => {
    if (typeof entry !== 'object' || entry === null) return entry;
    if (typeId === decimal) return Number(`${entry}e${-scale}`);
    return isArrowVector(entry) ? entry.toArray() : entry;
  });
}

export function arrowColumns(table: ArrowTable): Record<string, unknown> {
  return Object.fromEntries(table.schema.fields.map(({ name }) => [name, table.getChild(name as never)]));
}

import { counted, LambdahatError } from '../../support/errors.js';
import { isList, wholeNumber } from '../../support/options.js';
import { worded } from '../../support/wording.js';
import type { BinaryAttribute, BinaryData, Subject } from './point-data.js';

/** The names under which longitudes and latitudes come, in any letter case. */
export const degreeNames = [/^(lng|lon|long|longitude)$/i, /^(lat|latitude)$/i];

/** The names of a longitude and a latitude, if both are among these. */
export function findDegreeNames(names: readonly string[]): string[] | undefined {
  const found = degreeNames.map((pattern) => names.find((name) => pattern.test(name)));
  return found.includes(undefined) ? undefined : (found as string[]);
}

export function isAttribute(data: unknown): data is BinaryAttribute {
  return ArrayBuffer.isView((data as BinaryAttribute | undefined)?.value);
}

export function isBinaryData(data: object): data is BinaryData {
  return (data as Partial<BinaryData>).attributes?.getPosition !== undefined;
}

/** The first `dimension` components of an attribute, each as a column. Without `length`, of all the rows that it holds. */
function attributeColumns(
  attribute: BinaryAttribute | ArrayLike<number>,
  dimension: number,
  subject: Subject,
  length?: number,
): Float64Array[] {
  const {
    value,
    size,
    stride,
    offset = 0,
  }: BinaryAttribute = isAttribute(attribute) ? attribute : { value: attribute };
  const bytes = (value as Float32Array | undefined)?.BYTES_PER_ELEMENT ?? 1;
  const total = value?.length ?? 0;
  // Unless it is given, the size is what fills the array, as long as that is one that a position can have.
  const filling = length && dimension > 1 && total === 3 * length ? 3 : dimension;
  const width = wholeNumber("An attribute's size", size ?? filling, dimension);
  const step = stride ? wholeNumber("An attribute's stride, in entries,", stride / bytes, width) : width;
  const first = wholeNumber("An attribute's offset, in entries,", offset / bytes, 0);
  const count = wholeNumber("The data's length", length ?? Math.ceil(Math.max(0, total - first) / step), 0);
  if (count > 0 && first + (count - 1) * step + width > total) {
    const fault = `has ${counted(total, 'number')} in an array, too few for ${counted(count, 'row')} of ${width}`;
    throw new LambdahatError(subject.code, worded`${subject.whole} ${fault}.`);
  }
  return Array.from({ length: dimension }, (_, a) => {
    const column = new Float64Array(count);
    for (let i = 0; i < count; i++) column[i] = Number(value[first + i * step + a]);
    return column;
  });
}

/** deck.gl's binary attributes as columns. A third coordinate is an altitude, unless the window has one too. */
export function binaryColumns(
  { length, attributes: { getPosition, getWeight } }: BinaryData,
  dimension: number,
  subject: Subject,
): Record<string, unknown> {
  const [x, y, z] = attributeColumns(getPosition, dimension, subject, length);
  return { x, y, z, weight: getWeight && attributeColumns(getWeight, 1, subject, length)[0] };
}

/** The coordinates in one column of positions: interleaved numbers, or for each row `[x, y]`, `{ x, y }` or `{ lng, lat }`. */
export function splitPositions(
  positions: ArrayLike<unknown> | BinaryAttribute,
  dimension: number,
  subject: Subject,
): ArrayLike<unknown>[] {
  if (isAttribute(positions) || ArrayBuffer.isView(positions) || typeof positions[0] === 'number') {
    return attributeColumns(positions as BinaryAttribute, dimension, subject);
  }
  const rows = positions as readonly (Record<string | number, unknown> | undefined)[];
  const first = rows.find(Boolean) ?? [];
  const names = isList(first) ? [0, 1, 2] : (findDegreeNames(Object.keys(first)) ?? ['x', 'y', 'z']);
  return names.slice(0, dimension).map((name) => Array.from(rows, (row) => row?.[name]));
}

import { describe, type LambdahatError } from '../../support/errors.js';
import { didYouMean, listNames } from '../../support/suggestions.js';
import { askFor, worded, type Wording } from '../../support/wording.js';
import { invalidFile } from './file.js';
import { cleanText } from './table.js';

/** What the caller has said of the coordinate columns. */
export interface AxisOptions {
  readonly x?: string;
  readonly y?: string;
  readonly z?: string;
  readonly dimension: number;
  readonly coordinates?: 'planar' | 'lonlat';
}

interface AxisName {
  readonly column: number;
  readonly axis: number;
  readonly family: number;
  /** The name's other words, such as "pickup" in pickup_latitude. */
  readonly qualifier: string;
}

/** For each family of names, the words for its first and second axis. */
const families = [
  [/^(lon|lng|long|longitude?)$/, /^(lat|latitude?)$/],
  [/^(x|xcoord|xcoordinate|utmx)$/, /^(y|ycoord|ycoordinate|utmy)$/],
  [/^(east|eastings?)$/, /^(north|northings?)$/],
];
const geographic = 0;
/** Bounds on the work that a hostile header can cause. Real ones are far below them. */
const [longestName, mostColumnsCompared, mostAxisNames] = [80, 1000, 100];
const filler = /^(coord|coords|coordinate|point|decimal|deg|degrees?|dd|wgs84|m|km|e|n)$/;

const folded = (name: string): string => cleanText(name).normalize('NFKC').toLowerCase();

function axisName(name: string, column: number): AxisName | undefined {
  // Units in brackets say nothing of the axis; camelCase has two words.
  const words = folded(
    name
      .slice(0, longestName)
      .replace(/[([].*[)\]]/, '')
      .replace(/([a-z])([A-Z])/g, '$1 $2'),
  )
    .split(/[^\p{L}\d]+/u)
    .filter((word) => word !== '' && !filler.test(word));
  for (const [family, axes] of families.entries()) {
    const axis = axes.findIndex((pattern) => words.some((word) => pattern.test(word)));
    if (axis < 0) continue;
    return { column, axis, family, qualifier: words.filter((word) => !axes[axis].test(word)).join(' ') };
  }
  return undefined;
}

export function isGeographicName(name: string): boolean {
  return axisName(name, 0)?.family === geographic;
}

/** The columns of that name: those spelt exactly so, or else those that differ only in case. */
export function columnsNamed(names: readonly string[], wanted: string): number[] {
  const matching = (fold: (name: string) => string): number[] =>
    names.flatMap((name, column) => (fold(name) === fold(wanted) ? [column] : []));
  const exact = matching(cleanText);
  return exact.length > 0 ? exact : matching(folded);
}

export function findColumn(names: readonly string[], wanted: string): number {
  const found = columnsNamed(names, wanted);
  if (found.length === 1) return found[0];
  if (found.length > 1)
    throw invalidFile(`Several columns are named ${describe(wanted)}. Rename all but one.`);
  const advice = didYouMean(wanted, names.slice(0, mostColumnsCompared));
  throw invalidFile(`There is no column ${describe(wanted)} among ${listNames(names)}.${advice}`);
}

/** Every way to take x, or x and y, from the names, of those that are equally likely. */
export function axisChoices(names: readonly string[], options: AxisOptions): number[][] {
  const known = names.flatMap((name, column) => axisName(name, column) ?? []).slice(0, mostAxisNames);
  const [xs, ys] = [options.x, options.y].map((given, axis) =>
    given === undefined
      ? known.filter((each) => each.axis === axis)
      : columnsNamed(names, given).map((column) => ({ column, axis, family: -1, qualifier: '' })),
  );
  const isNamed = (options.x ?? options.y) !== undefined;
  const belong = (x: AxisName, y: AxisName): boolean =>
    isNamed || (x.family === y.family && x.qualifier === y.qualifier);
  let choices = xs.flatMap((x) =>
    options.dimension === 1 ? [[x]] : ys.filter((y) => belong(x, y)).map((y) => [x, y]),
  );
  const prefer = (test: (name: AxisName) => boolean): void => {
    const passing = choices.filter((choice) => choice.every(test));
    if (passing.length > 0) choices = passing;
  };
  const { coordinates } = options;
  if (coordinates)
    prefer(({ family }) => family < 0 || (family === geographic) === (coordinates === 'lonlat'));
  prefer(({ qualifier }) => qualifier === '');
  return choices.map((choice) => choice.map(({ column }) => column));
}

function ambiguity(names: readonly string[], choices: number[][], howToName: Wording): LambdahatError {
  const listed = choices.slice(0, 4).map((choice) => choice.map((at) => describe(names[at])).join(' and '));
  if (new Set(listed).size < listed.length) {
    return invalidFile(`Several columns share the names ${listed[0]}. Rename all but one of each.`);
  }
  return invalidFile(worded`The coordinates could be ${listed.join(', or ')}. Choose with ${howToName}.`);
}

/** The columns of x, y and z, as far as the dimension goes. */
export function findAxes(names: readonly string[], options: AxisOptions): number[] {
  const { x, y, z = 'z', dimension } = options;
  for (const given of [x, y]) if (given !== undefined) findColumn(names, given);
  const choices = axisChoices(names, options);
  const howToName = dimension === 1 ? [askFor('x')] : worded`${askFor('x')} and ${askFor('y')}`;
  if (choices.length > 1) throw ambiguity(names, choices, howToName);
  if (choices.length === 0) {
    const found = `Found no columns such as x and y, lon and lat or easting and northing among ${listNames(names)}`;
    throw invalidFile(worded`${found}. Name the coordinates with ${howToName}.`);
  }
  const axes = dimension === 3 ? [...choices[0], findColumn(names, z)] : choices[0];
  if (new Set(axes).size === axes.length) return axes;
  throw invalidFile(worded`One column cannot serve as two coordinates. Choose with ${howToName}.`);
}

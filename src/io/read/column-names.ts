import { describe, type LambdahatError } from '../../support/errors.js';
import { didYouMean, listNames } from '../../support/suggestions.js';
import { askFor, worded, type Wording } from '../../support/wording.js';
import { invalidFile } from './file.js';
import type { Cell } from './numbers.js';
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
const directions = [/ ?\b(w|west|east)\b ?/, / ?\b(s|south|north)\b ?/];

export type AnglePart = 'minutes' | 'seconds' | 'hemisphere';

/** What a further column of an angle is called. A maximum shows that "min" stands for the minimum. */
const partWords = Object.entries({
  minutes: /^(m|mm|mins?|minutes?)$/,
  seconds: /^(s|ss|secs?|seconds?)$/,
  hemisphere: /^(h|hem|hemi|hemisphere|dir|direction|ref|ns|ew|we)$/,
  maximum: /^max$/,
}) as [AnglePart | 'maximum', RegExp][];

const folded = (name: string): string => cleanText(name).normalize('NFKC').toLowerCase();

/** In lower case. camelCase has two words. */
export function wordsOf(name: string): string[] {
  const spaced = name.slice(0, longestName).replace(/(?<=[a-z])(?=[A-Z])|(?<=^GPS|^UTM)(?=[A-Z][a-z])/g, ' ');
  return folded(spaced.replace(/^(lat|long?)(deg|min|sec)/i, '$1 $2')).match(/[\p{L}\d]+/gu) ?? [];
}

function axisName(name: string, column: number): AxisName | undefined {
  // Units in brackets say nothing of the axis.
  const words = wordsOf(name.slice(0, longestName).replace(/[([].*[)\]]/, '')).filter(
    (word) => !filler.test(word),
  );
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

/** For a name of a longitude or latitude: the part of the angle that it holds, and what all its parts' names share. */
export function angleName(name: string): { stem: string; part?: AnglePart | 'maximum' } | undefined {
  const words = wordsOf(name.replace(/N\/S|E\/W|W\/E/i, 'ns'));
  const axis = families[geographic].findIndex((pattern) => words.some((word) => pattern.test(word)));
  if (axis < 0) return undefined;
  const [part, partWord] = partWords.find(([, pattern]) => words.some((word) => pattern.test(word))) ?? [];
  const isOwn = (word: string): boolean =>
    word === 'd' || families[geographic][axis].test(word) || filler.test(word);
  return { stem: [axis, ...words.filter((word) => !isOwn(word) && !partWord?.test(word))].join(' '), part };
}

/** For a column that is called only "minutes" or "N/S". */
export function bareAnglePart(name: string): AnglePart | undefined {
  const word = wordsOf(name).join('').replace(/\d+$/, '');
  const [part] = partWords.find(([, pattern]) => word.length > 1 && pattern.test(word)) ?? [];
  return part === 'maximum' || /^(dir|ref|mm)/.test(word) ? undefined : part;
}

/** What stands under the name of a column in a second row: a unit such as degrees_north, or a tag such as #geo+lat. */
export function isUnitOrTag(cell: Cell): boolean {
  return /^(#[a-z]|[([].*[)\]]$|°|(decimal[ _]?)?deg(rees?)?(\b|_)|(k?m|met(re|er)s|ft|feet)$)/i.test(
    cleanText(cell),
  );
}

export function isDegreeUnit(unit: string): boolean {
  return /^#geo.*\+ ?(lat|lon)|(deg(rees?)?|°)[ _]?([NSEW]|north|south|east|west)\b/i.test(unit);
}

/** The names of coordinates, without the columns of minutes and the like that go with one of degrees. */
function knownNames(names: readonly string[]): AxisName[] {
  const known = names.flatMap((name, column) => axisName(name, column) ?? []).slice(0, mostAxisNames);
  const angles = known.map(({ column }) => angleName(names[column]));
  const wholes = new Set(angles.map((angle) => angle && !angle.part && angle.stem));
  return known.filter((_, k) => !(angles[k]?.part && wholes.has(angles[k].stem)));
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
  const known = knownNames(names);
  const [xs, ys] = [options.x, options.y].map((given, axis) =>
    given === undefined
      ? known.filter((each) => each.axis === axis)
      : columnsNamed(names, given).map((column) => ({ column, axis, family: -1, qualifier: '' })),
  );
  const isNamed = (options.x ?? options.y) !== undefined;
  // Longitude West goes with Latitude North.
  const undirected = ({ family, axis, qualifier }: AxisName): string =>
    family === geographic ? qualifier.replace(directions[axis], '') : qualifier;
  const belong = (x: AxisName, y: AxisName): boolean =>
    isNamed || (x.family === y.family && (x.qualifier === y.qualifier || undirected(x) === undirected(y)));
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

/** The columns of x, y and z, as far as the dimension goes. `narrow` may settle a choice that the names leave open. */
export function findAxes(
  names: readonly string[],
  options: AxisOptions,
  narrow = (choices: number[][]): number[][] => choices,
): number[] {
  const { x, y, z = 'z', dimension } = options;
  for (const given of [x, y]) if (given !== undefined) findColumn(names, given);
  const named = axisChoices(names, options);
  const choices = named.length > 1 && dimension > 1 ? narrow(named) : named;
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

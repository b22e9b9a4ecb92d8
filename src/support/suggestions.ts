import { describe } from './errors.js';

/** Words from other tools (spatstat, QGIS, web maps, Matplotlib), and the names that they may stand for. */
const synonyms: readonly (readonly [words: string, names: string])[] = [
  ['radius sigma bw h', 'bandwidth'],
  ['radius r', 'radii'],
  ['heatmap', 'map intensity'],
  ['density kde', 'intensity'],
  ['x lon lng long longitude', 'x longitude lon lng long'],
  ['y lat latitude', 'y latitude lat'],
  ['latlon latlng lnglat wgs84 geographic', 'lonlat'],
  ['resolution size dimyx width height', 'grid'],
  ['resolution size dimyx', 'width'],
  ['boundary mask bbox', 'window'],
  ['cmap colormap palette', 'scheme'],
  ['nsim', 'simulations'],
  ['biweight', 'quartic'],
  ['tophat uniform disc', 'box'],
];

/** A near miss differs in at most this share of its letters, as "alfa" does from "alpha", and in few. */
const [mostShareWrong, mostLettersWrong] = [0.4, 3];
/** Bounds the work on names from files, which can be of any length. */
const lettersCompared = 64;

const folded = (name: string): string =>
  name
    .slice(0, lettersCompared)
    .toLowerCase()
    .replace(/[-_\s]/g, '');

/** The fewest insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 0; i < a.length; i++) {
    const [above, row] = [rows[i], [i + 1]];
    for (let j = 0; j < b.length; j++) {
      const swap = a[i] === b[j - 1] && a[i - 1] === b[j] ? rows[i - 1][j - 1] + 1 : Infinity;
      row.push(Math.min(row[j] + 1, above[j + 1] + 1, above[j] + (a[i] === b[j] ? 0 : 1), swap));
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The known name that was probably meant. Case, hyphens and underscores do not count. */
function likelyName(typed: string, known: readonly string[]): string | undefined {
  const [word, names] = [folded(typed), known.map(folded)];
  const meanings = synonyms.flatMap(([words, meant]) =>
    words.split(' ').includes(word) ? meant.split(' ') : [],
  );
  const nearestFirst = names
    .map((name) => ({ name, distance: editDistance(word, name) }))
    .sort((a, b) => a.distance - b.distance);
  const nearMiss = nearestFirst.find(({ name, distance }) => {
    const allowed = Math.min(mostLettersWrong, mostShareWrong * Math.max(word.length, name.length));
    // Another tool's word is no slip: "lat" does not mean "at".
    return meanings.length === 0 && distance <= allowed;
  });
  const completed = nearestFirst.find(({ name }) => word.length > 1 && name.startsWith(word));
  const shortened = nearestFirst.find(({ name }) => name.length > 2 && word.startsWith(name));
  const ranked = [word, ...meanings, completed?.name, nearMiss?.name, shortened?.name];
  const best = ranked.find((name) => name && names.includes(name));
  return best === undefined ? undefined : known[names.indexOf(best)];
}

/** A sentence to end a message with: the likely name, or else `otherwise`, which lists the valid ones. */
export function didYouMean(
  typed: string,
  known: readonly string[],
  otherwise = '',
  show: (name: string) => string = describe,
): string {
  const name = likelyName(typed, known);
  return name === undefined ? otherwise : ` Did you mean ${show(name)}?`;
}

const mostNamesListed = 12;

/** Names from the user's data, of which there can be any number. */
export function listNames(names: readonly string[]): string {
  return (
    names.slice(0, mostNamesListed).map(describe).join(', ') + (names.length > mostNamesListed ? ', …' : '')
  );
}

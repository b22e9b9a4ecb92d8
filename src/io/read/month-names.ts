const languages = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt'];
const shortestName = 3;
/** German and Dutch, which are no beginnings of the full names. */
const contractions: [string, number][] = [['mrz', 3], ['mrt', 3]]; // prettier-ignore

let months: Map<string, number> | undefined;

/** Every beginning of a month's name. One that two months share gets 0. */
function listMonths(): Map<string, number> {
  const found = new Map(contractions);
  for (const language of languages) {
    const names = new Intl.DateTimeFormat(language, { month: 'long', timeZone: 'UTC' });
    for (let month = 1; month <= 12; month++) {
      const name = names.format(Date.UTC(2000, month - 1)).toLowerCase();
      for (let length = shortestName; length <= name.length; length++) {
        const start = name.slice(0, length);
        found.set(start, (found.get(start) ?? month) === month ? month : 0);
      }
    }
  }
  return found;
}

/** The month, from 1, that a word in lower case names or abbreviates. */
export function monthNamed(word: string): number | undefined {
  return (months ??= listMonths()).get(word) || undefined;
}

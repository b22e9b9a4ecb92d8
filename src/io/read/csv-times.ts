// R's write.table parts fields by spaces, yet puts no quotes round a date with its time.

/** A no-break space parts no fields, and is an ordinary one again in a label or a date. */
export const withTimesJoined = (text: string): string =>
  text.replace(/(\d{4}-\d\d-\d\d) (?=\d\d:\d\d)/g, '$1\u00a0');

/** Whether the first row fits under its quoted header only once its dates and times are joined. */
export function hasBareTimes([header, first = '']: readonly string[]): boolean {
  if (!/^"[^"]*"( "[^"]*")+$/.test(header)) return false;
  const countOf = (line: string): number => line.match(/"(?:[^"\\]|\\.)*"|[^ ]+/g)?.length ?? 0;
  const [apart, joined] = [first, withTimesJoined(first)].map((line) => countOf(line) - countOf(header));
  const rowNames = /^"\d+" /.test(first) ? [1] : first.startsWith('"') ? [0, 1] : [0];
  return joined < apart && rowNames.includes(joined);
}

/** ISO 8601 from a month down to a fraction of a second, with a space allowed for the T. */
const isoDate =
  /^(\d{4}-\d\d)(?:-(\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(?:Z|([+-]\d\d):?(\d\d)?)?)?)?$/;

/** Without a zone it is UTC, so that the same data give the same map everywhere. */
function parseDate(text: string): number {
  const [, month, day = '01', clock = '00:00', hours = '+00', minutes = '00'] = isoDate.exec(text) ?? [];
  // Some engines take 30 February for a day in March.
  if (!month || (day > '28' && new Date(`${month}-${day}`).getUTCDate() !== Number(day))) return NaN;
  return Date.parse(`${month}-${day}T${clock}${hours}:${minutes}`);
}

/** A number as it is, and a date in milliseconds since 1970. NaN for anything else. */
export function timeOf(entry: unknown): number {
  if (typeof entry === 'string') return parseDate(entry);
  return typeof entry === 'number' || typeof entry === 'bigint' || entry instanceof Date
    ? Number(entry)
    : NaN;
}

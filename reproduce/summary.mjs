/** The mean of a sample, and its standard error. */
export function summarise(sample) {
  const mean = sample.reduce((total, value) => total + value, 0) / sample.length;
  const squares = sample.reduce((total, value) => total + (value - mean) ** 2, 0);
  return { mean, error: Math.sqrt(squares / (sample.length - 1) / sample.length) };
}

export const geometricMean = (values) => Math.exp(summarise(values.map(Math.log)).mean);

export const summaryOf = (records, key) => summarise(records.map((record) => record[key]));

/** By more than three standard errors, and more than 5%. */
export function differs({ mean, error }, published) {
  return Math.abs(mean - published) > Math.max(3 * error, 0.05 * published);
}

/** A mean with its standard error, to the digits that the error allows. */
export function withError({ mean, error }) {
  const decimals = Math.min(4, Math.max(0, -Math.floor(Math.log10(error / 2))));
  return `${mean.toFixed(decimals)} ± ${error.toFixed(decimals)}`;
}

/** Ours, in bold where it differs, and then the published figure. */
export function beside(ours, published) {
  return `${differs(ours, published) ? `**${withError(ours)}**` : withError(ours)} (${published})`;
}

export function table(header, rows) {
  return [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

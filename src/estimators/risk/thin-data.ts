import type { Raster } from '../../raster/raster.js';
import { counted, type Warning } from '../../support/errors.js';

/** The p-value in either tail that would usually be read as significant. */
const usualTail = 0.025;
/** The number of the scarcer group that a kernel must be expected to hold, for the normal law to serve. */
const fewestExpected = 5;

/**
 * The largest standard errors at which a p-value can show a raised risk, or a lowered one. Where one group happens to
 * be absent the log ratio runs away, however few of it were to be expected. A kernel that holds m points, of which
 * the share π are cases, has the variance 1 / (m π (1 − π)).
 */
export function mostErrors(cases: number, controls: number): Record<'raised' | 'lowered', number> {
  const limit = (others: number): number => Math.sqrt((cases + controls) / (fewestExpected * others));
  return { raised: limit(cases), lowered: limit(controls) };
}

/** Counts the places that have no data, and those whose p-value says more than their data can. `blank` is NaN outside the window. */
export function thinDataWarnings<Values extends Raster | Float64Array>(
  blank: Values,
  standardError: Values,
  pValue: Values,
  { raised, lowered }: ReturnType<typeof mostErrors>,
): Warning[] {
  const [shown, errors, p] = [blank, standardError, pValue].map((each) =>
    'extent' in each ? each.values : (each as Float64Array),
  );
  let [empty, doubtful] = [0, 0];
  for (let i = 0; i < shown.length; i++) {
    if (shown[i] === 0 && Number.isNaN(p[i])) empty++;
    if (p[i] < usualTail ? errors[i] > raised : p[i] > 1 - usualTail && errors[i] > lowered) doubtful++;
  }
  const noun = 'extent' in blank ? 'cell' : 'location';
  const none = `${counted(empty, noun)} got NaN, as too few cases and controls are near to compare them. A wider bandwidth reaches further.`;
  const thin = `In ${counted(doubtful, noun)} the p-value is extreme only for lack of a group of which under ${fewestExpected} were expected. Read nothing into it there, or use a wider bandwidth.`;
  return [
    ...(empty > 0 ? [{ code: 'no-neighbours', message: none }] : []),
    ...(doubtful > 0 ? [{ code: 'thin-data', message: thin }] : []),
  ];
}

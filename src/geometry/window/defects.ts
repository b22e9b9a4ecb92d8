import { counted, invalidWindow, type LambdahatError, rounded, type Warning } from '../../support/errors.js';
import { areaOf, type Rings } from './window.js';

/** What is done about each kind of defect. */
const repairs = {
  twist: 'All that a ring goes round counts as within it.',
  island: 'Such a ring counts as an island.',
  overlap: 'What two of its rings share is left out.',
  overhang: 'Holes only take area away, and do so once.',
};

/** The kinds that could be read either way, and so are refused when large, with what to do instead. */
const advice: Partial<typeof repairs> = {
  twist: 'List its vertices in order along the boundary, or repair it in a GIS.',
  overlap: 'The outer ring comes first, and islands belong in a MultiPolygon.',
};

export interface Defect {
  readonly kind: keyof typeof repairs;
  /** What is wrong, and where. */
  readonly problem: string;
  /** The region that the repair decides about. */
  readonly region: Rings;
}

/** With less of the window in doubt, no reading of it moves the mean intensity by over 1%. */
const mostDoubt = 0.01;

export function refusal({ kind, problem }: Omit<Defect, 'region'>): LambdahatError {
  return invalidWindow(`In the window, ${problem}. ${advice[kind]}`);
}

/** Proportional to the area on a sphere. */
function globeArea(rings: Rings): number {
  return areaOf(rings.map((ring) => ring.map((u, i) => (i & 1 ? Math.sin((u * Math.PI) / 180) : u))));
}

/** A warning for each kind of defect in a repaired window. Throws if together they leave too much in doubt. */
export function reportDefects(defects: readonly Defect[], window: Rings, geographic: boolean): Warning[] {
  if (defects.length === 0) return [];
  const measure = geographic ? globeArea : areaOf;
  const whole = measure(window);
  const sized = defects
    .map((defect) => ({ ...defect, share: Math.abs(measure(defect.region) / whole) }))
    .sort((a, b) => b.share - a.share);
  const total = (some: typeof sized): number => some.reduce((sum, { share }) => sum + share, 0);
  const doubtful = sized.filter(({ kind }) => advice[kind]);
  if (!(total(doubtful) < mostDoubt)) throw refusal(doubtful[0]);
  return Object.entries(repairs).flatMap(([kind, repair]) => {
    const own = sized.filter((defect) => defect.kind === kind);
    if (own.length === 0) return [];
    const message =
      `Repaired ${counted(own.length, 'defect')} in the window, over ${rounded(100 * total(own))}% of its area` +
      `${own.length > 1 ? '. The largest' : ''}: ${own[0].problem}. ${repair}`;
    return { code: 'repaired-window', message };
  });
}

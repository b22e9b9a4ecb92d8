// A case has an `id`, the `hosts` that run it, its number of `points`, and `setUp(points, device)`, which gives:
//   run()                   the work that is timed
//   before()                optional: runs before each run, off the clock
//   error(result)           optional: the measured error, which `tolerance` should bound
//   note(result, seconds)   optional: a few words on the result
// It may also ask for the `gpu`, and for `leastRuns` however long they take.
// A case for R has instead a `task` in peers.R, the `needs` of that, and its `input(points)`.
import { marked } from '../patterns.js';
import { classAndTetrahedronCases } from './classes-and-tetrahedra.js';
import { fixedBandwidthCases } from './fixed-bandwidth.js';
import { globeCases } from './globe.js';
import { hostShareCases } from './host-share.js';
import { mainJobCases } from './main-job.js';
import { mapViewCases } from './map-views.js';
import { methodCases } from './methods.js';
import { pauseCases } from './pauses.js';
import { readingCases } from './reading.js';
import { sweepCases } from './sweep.js';
import { uncertaintyCases } from './uncertainty.js';

const inR = (id, points, task, needs = 'spatstat') => ({
  id,
  hosts: ['R'],
  points,
  task,
  needs,
  input: marked,
});

export const cases = [
  ...mainJobCases,
  inR('main/spatstat/clustered/10k', 1e4, 'main'),
  inR('main/spatstat/clustered/given/10k', 1e4, 'given'),
  ...fixedBandwidthCases,
  ...mapViewCases,
  ...pauseCases,
  ...sweepCases,
  ...hostShareCases,
  ...globeCases,
  ...uncertaintyCases,
  ...methodCases,
  ...readingCases,
  ...classAndTetrahedronCases,
  inR('method/cvl/spatstat/10k', 1e4, 'cvl'),
  inR('method/likelihood/spatstat/10k', 1e4, 'likelihood'),
  inR('method/plugin/ks/10k', 1e4, 'plugin', 'ks'),
  inR('method/diggle/spatstat/10k', 1e4, 'diggle'),
  inR('segregation/fixed/spatstat/2250', 2250, 'segregation'),
];

/** The number of points to run a case on. A quick run only shows that everything works. */
export const sizeOf = ({ points }, quick) =>
  quick ? Math.min(2000, Math.max(300, Math.round(points / 500))) : points;

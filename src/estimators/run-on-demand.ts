// The same two functions as in engine/run-job.ts. With these, an app fetches the back ends at its first estimate.
import type * as engine from '../engine/run-job.js';
import { checkNames } from '../support/options.js';

// A record, so that the compiler tells when RunOptions has changed.
const runOptions: Record<keyof engine.RunOptions, true> = {
  backend: true,
  device: true,
  tolerance: true,
  algorithm: true,
  signal: true,
  onProgress: true,
};

export const checkOptions: typeof engine.checkOptions = (owner, options, own) =>
  checkNames(options, [...own, ...Object.keys(runOptions)], owner);

export const runJob: typeof engine.runJob = async (state, options, plan, work) => {
  // Read now, as the caller may change them during the wait.
  const { backend, device, tolerance, algorithm, signal, onProgress } = options;
  const { runJob } = await import('../engine/run-job.js');
  return runJob(state, { backend, device, tolerance, algorithm, signal, onProgress }, plan, work);
};

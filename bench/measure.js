import { cases, sizeOf } from './cases/index.js';
import { targets, unitCase } from './targets.js';

const warmUpPoints = 20_000;
/** Runs repeat until they have taken this many seconds, set-up included, or number `mostRuns`. */
const budget = 1;
const mostRuns = 15;
const unitsPerRun = 2;

const seconds = () => performance.now() / 1000;

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

let gpu;

/** One device for the page, with a count of every readback, the peers' included. */
async function openGpu() {
  const adapter = await globalThis.navigator?.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) throw new Error('There is no WebGPU adapter.');
  const { vendor, architecture, description } = adapter.info;
  const opened = {
    device: await adapter.requestDevice(),
    adapter: description || `${vendor} ${architecture}`,
    readbacks: 0,
  };
  const { mapAsync } = GPUBuffer.prototype;
  GPUBuffer.prototype.mapAsync = function (...parameters) {
    opened.readbacks++;
    return mapAsync.apply(this, parameters);
  };
  return opened;
}

async function timeOnce(work, on) {
  await work.before?.();
  await on?.device.queue.onSubmittedWorkDone();
  globalThis.gc?.();
  const [start, earlier] = [seconds(), on?.readbacks];
  const result = await work.run();
  await on?.device.queue.onSubmittedWorkDone();
  return { result, time: seconds() - start, readbacks: on && on.readbacks - earlier };
}

/** A machine's speed drifts, so fast-kde's grid is timed between the runs of each case that is set against it. */
async function warmUnitFor(id) {
  if (!targets.some(({ of, peer }) => of === id && peer === unitCase)) return undefined;
  const subject = cases.find((each) => each.id === unitCase);
  const unit = await subject.setUp(subject.points);
  for (let k = 0; k < 5; k++) await timeOnce(unit);
  return unit;
}

/**
 * Warms a case up on a small pattern, and gives the median time of its runs at full size. `peakMegabytes` is read
 * after the first of those, before garbage and the spot checks can add to it.
 */
export async function measure(id, { quick, peakMegabytes }) {
  const subject = cases.find((each) => each.id === id);
  const points = sizeOf(subject, quick);
  const on = subject.gpu ? (gpu ??= await openGpu()) : undefined;
  const small = await subject.setUp(Math.min(points, warmUpPoints), on?.device);
  for (let runs = 0, start = seconds(); runs < (quick ? 1 : 5) && seconds() - start < 0.5; runs++)
    await timeOnce(small, on);

  const work = points > warmUpPoints ? await subject.setUp(points, on?.device) : small;
  const start = seconds();
  const runs = [await timeOnce(work, on)];
  const { backend = 'webgpu' } = runs[0].result;
  if (on && backend !== 'webgpu') throw new Error(`It ran on ${backend}, not on the GPU.`);
  const megabytes = await peakMegabytes?.();
  const [unit, unitTimes] = [quick ? undefined : await warmUnitFor(id), []];
  const wantsMore = () =>
    runs.length < subject.leastRuns || (runs.length < mostRuns && seconds() - start < budget);
  while (!quick && wantsMore()) {
    runs.push({ ...(await timeOnce(work, on)), result: undefined });
    for (let k = 0; unit && k < unitsPerRun; k++) unitTimes.push((await timeOnce(unit)).time);
  }
  const time = median(runs.map((run) => run.time));
  const error = await work.error?.(runs[0].result);
  if (work.error && !Number.isFinite(error))
    throw new Error('The spot check met a value that is not finite.');
  return {
    points,
    seconds: time,
    unitSeconds: unitTimes.length > 0 ? median(unitTimes) : undefined,
    runs: runs.length,
    megabytes,
    stretch: runs[0].result.stretch,
    readbacks: on && Math.max(...runs.map((run) => run.readbacks)),
    adapter: on?.adapter,
    error,
    note: work.note?.(runs[0].result, time),
  };
}

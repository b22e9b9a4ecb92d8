// The host's time in a `webgpu` job, beside the whole of that job on `cpu`. No GPU can gain more than their ratio.
import { intensityTexture } from '../../src/estimators/intensity-texture.js';
import { intensity, pointPattern, selectBandwidth } from '../../src/index.js';
import { rounded } from '../../src/support/errors.js';
import { clustered } from '../patterns.js';
import { recording, Replay } from '../replay.js';
import { abbreviated, grid } from './common.js';

const mapWith = (options) => (pattern, on) => intensity(pattern, { ...options, grid, ...on });

const pictureAt = (bandwidth) => async (pattern, on) => {
  if (!on.device) return intensity(pattern, { bandwidth, grid, ...on });
  const result = await intensityTexture(pattern, { bandwidth, grid, ...on });
  result.texture.destroy();
  return result;
};

/** `share` is the most of the `cpu` job's time that the host should need. `prepare` is off the clock. */
const jobs = [
  { name: 'adaptive', title: 'adaptive', share: 0.2, work: mapWith({ adaptive: true }) },
  { name: 'multiscale', title: 'multiscale', share: 0.25, work: mapWith({ multiscale: true }) },
  {
    name: 'likelihood',
    title: 'likelihood',
    points: 2e5,
    share: 0.2,
    work: (pattern, on) => selectBandwidth(pattern, { method: 'likelihood', ...on }),
  },
  { name: 'fixed', title: 'fixed bandwidth', share: 1, work: mapWith({ bandwidth: 0.01 }) },
  {
    name: 'slider',
    title: 'a new bandwidth into a texture',
    share: 0.15,
    prepare: pictureAt(0.01),
    work: pictureAt(0.012),
  },
].map((job) => ({ points: 1e6, ...job }));

const idOf = ({ name, points }, side) => `host/${name}/${side}/${abbreviated(points)}`;

/** Every run has a fresh pattern. */
function runsOf({ prepare, work }, { data, options }, on) {
  let pattern;
  return {
    async before() {
      pattern = pointPattern(data, options);
      await prepare?.(pattern, on);
    },
    run: () => work(pattern, on),
  };
}

/** A device's first call includes its known-answer check. */
const firstCall = (on) =>
  mapWith({ bandwidth: 0.1 })(pointPattern({ x: [0.5], y: [0.5] }, { window: [0, 0, 1, 1] }), on);

async function replayed(job, count, device) {
  const [input, tape] = [clustered(count), []];
  const real = { backend: 'webgpu', device: recording(device, tape) };
  await firstCall(real);
  const start = tape.length;
  const taped = runsOf(job, input, real);
  await taped.before();
  await taped.run();

  const replay = new Replay(tape, device);
  const on = { backend: 'webgpu', device: replay.device };
  await firstCall(on);
  const { before, run } = runsOf(job, input, on);
  return {
    async before() {
      replay.rewind(start);
      await before();
      replay.resetCounts();
    },
    run,
    note: () =>
      `readbacks: ${replay.readbacks}, bytes uploaded a point: ${rounded(replay.uploadedBytes / count)}`,
  };
}

export const hostShareCases = jobs.flatMap((job) => {
  const common = { hosts: ['browser'], points: job.points, leastRuns: 7 };
  return [
    { ...common, id: idOf(job, 'replay'), gpu: true, setUp: (count, device) => replayed(job, count, device) },
    { ...common, id: idOf(job, 'cpu'), setUp: (count) => runsOf(job, clustered(count), { backend: 'cpu' }) },
  ];
});

export const hostShareTargets = jobs.map((job) => ({
  work: `The host's share on webgpu: ${job.title}`,
  of: idOf(job, 'replay'),
  peer: idOf(job, 'cpu'),
  peerName: 'the whole job on cpu',
  atMost: job.share,
}));

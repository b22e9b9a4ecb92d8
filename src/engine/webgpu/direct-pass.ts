import { direct } from '../../generated/shaders.js';
import { stretchOf } from '../control.js';
import { leavesOneOut, type Problem } from '../plan/problem.js';
import { finite, kernelVariant, rimParams, type Stage } from './stage.js';

export const mostDirectBandwidths = 16;
const tileSize = 64;
/** Three squarings multiply float32's error by eight. */
const ladderTolerance = 5e-5;

/** Every pair, for problems that differ in their bandwidth alone. Their sums follow each other from `base`. */
export async function runDirect(stage: Stage, problems: readonly Problem[], base: number): Promise<void> {
  const { gpu, sources, count, sums } = stage;
  const [{ kernel, targets, tolerance, control }] = problems;
  const single = problems.length === 1;
  const rises = (i: number): boolean =>
    Math.abs(problems[i].bandwidth / problems[i - 1].bandwidth - Math.SQRT2) < 1e-9;
  const ladder =
    !single &&
    kernel.kind === 'gaussian' &&
    tolerance >= ladderTolerance &&
    problems.every((_, i) => i % 4 === 0 || rises(i));
  const leaveOneOut = leavesOneOut(targets);
  const { points, scalings, geometry } = sources;
  const narrowest = Math.min(...problems.map(({ bandwidth }) => bandwidth)) * geometry.scaleRange[0];
  // Rounding moves a pair by up to two sixteenths of a unit, which counts sevenfold at the end of a Gaussian's reach.
  const rounded =
    kernel.kind === 'gaussian' &&
    targets.kind === 'sources' &&
    sources.frame.unit / narrowest < tolerance / 2;
  const unit = sources.frame.unit / (rounded ? 16 : 1);
  const toRate = kernel.kind === 'gaussian' ? -Math.LOG2E / 2 : 1;
  const variant = {
    ...kernelVariant(kernel, points.axes.length),
    leaveOneOut,
    ladder,
    rounded,
    scaled: !scalings.plain,
    lanes: single ? 'f32' : 'vec4f',
    lane: single ? '.x' : '',
    groups: Math.ceil(problems.length / 4),
  };
  // Spare lanes go on up the ladder, as a group's values come from its last lane.
  const last = problems.length - 1;
  const lanes = Array.from({ length: mostDirectBandwidths }, (_, i) => i);
  const rates = lanes.map(
    (i) => (toRate * (unit / problems[Math.min(i, last)].bandwidth) ** 2) / 2 ** Math.max(0, i - last),
  );
  const floors = lanes.map((i) => finite(problems[Math.min(i, last)].floor));

  const total = points.count;
  const perPair = single ? 3 : variant.groups * (ladder ? 2 : 4);
  // Each pass sums a block of sources from zero, which keeps float32's rounding from piling up.
  const length = tolerance >= ladderTolerance ? 1024 : 256;
  const ownShare = Number(targets.kind === 'sources' && !leaveOneOut);
  const params = {
    ...rimParams(stage, problems[0]),
    base,
    count,
    bandwidths: problems.length,
    ownShare,
    rates,
    floors,
  };
  for (let start = 0; start < total; start += length) {
    const end = Math.min(total, start + length);
    const pass = {
      shader: direct,
      variant: { ...variant, skips: leaveOneOut || (end - start) % tileSize > 0 },
      params: { ...params, sourceStart: start, sourceEnd: end },
      bindings: [geometry.places, scalings.buffer, stage.targets(), sums],
      invocations: count,
      work: (end - start) * perPair,
    };
    await gpu.run(pass, stretchOf(control, start, end, total));
  }
}

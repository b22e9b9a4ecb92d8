import { direct } from '../../generated/shaders.js';
import { stretchOf } from '../control.js';
import { leavesOneOut, type Problem } from '../plan/problem.js';
import { finite, kernelVariant, rimFloats, type Stage } from './stage.js';

export const mostDirectBandwidths = 16;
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
  const variant = {
    ...kernelVariant(problems[0]),
    leaveOneOut,
    ladder,
    lanes: single ? 'f32' : 'vec4f',
    lane: single ? '.x' : '',
    groups: Math.ceil(problems.length / 4),
  };
  // Spare lanes go on up the ladder, as a group's values come from its last lane.
  const last = problems.length - 1;
  const lanes = Array.from({ length: mostDirectBandwidths }, (_, i) => i);
  const precisions = lanes.map(
    (i) => (sources.frame.unit / problems[Math.min(i, last)].bandwidth) ** 2 / 2 ** Math.max(0, i - last),
  );
  const floors = lanes.map((i) => finite(problems[Math.min(i, last)].floor));

  const total = sources.sources.points.count;
  const perPair = single ? 3 : 4 * variant.groups;
  const fitting = gpu.submissionWork / perPair / Math.min(count, 16384);
  const length = 64 * Math.max(8, Math.min(256, Math.floor(fitting / 64)));
  const [gamma, rimTolerance] = rimFloats(stage, problems[0]);
  const ownShare = Number(targets.kind === 'sources' && !leaveOneOut);
  for (let start = 0; start < total; start += length) {
    const end = Math.min(total, start + length);
    const pass = {
      label: 'direct',
      shader: direct,
      variant,
      words: [start, end, base, count, problems.length],
      floats: [gamma, rimTolerance, ownShare, 0, ...precisions, ...floors],
      bindings: [sources.places, sources.marks, stage.targets(), sums],
      invocations: count,
      work: (end - start) * perPair,
    };
    await gpu.run(pass, stretchOf(control, start / total, end / total));
  }
}

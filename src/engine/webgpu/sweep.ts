import { targetCount, targetPoints } from '../../geometry/targets.js';
import type { Control, SumRequest } from '../backend.js';
import { latticeProgress, stretchOf } from '../control.js';
import { intensityFactor } from '../plan/amplitudes.js';
import { type Choice, chooseAlgorithm } from '../plan/choose-algorithm.js';
import type { Costs } from '../plan/costs.js';
import { during, type Problem } from '../plan/problem.js';
import type { DeviceSources } from './device-sources.js';
import { finestTolerance } from './device.js';
import { mostDirectBandwidths, runDirect } from './direct-pass.js';
import { encodePlaces, frameUnits } from './frame.js';
import type { Gpu, InParts } from './gpu.js';
import { runLattice } from './lattice-passes.js';
import type { Stage } from './stage.js';
import { runTree } from './tree-pass.js';

// Measured on a software adapter.
const costs: Costs = {
  directPair: 3,
  treeTarget: 15_000,
  treePair: 60,
  treeReach: 5.5,
  spreadNode: 18,
  gatherNode: 14,
  filterTap: 10,
  latticeSetup: 3_000_000,
  longestSide: 1024,
};

/** Sums on the device, in amplitudes: `count` for each bandwidth, or for each plane. */
export interface Sweep {
  readonly sums: GPUBuffer;
  readonly count: number;
  /** For each bandwidth, what turns a sum into an intensity. */
  readonly factors: readonly number[];
}

export interface SweepExtras {
  /** Between 0 and 1. Each source has `channels` of them, filled up to a multiple of four. */
  readonly values?: Float32Array;
  readonly channels?: number;
  /** For a picture, which the host never sees, and whose targets will come again. */
  readonly painting?: boolean;
  /** As in `Stage`. */
  readonly logs?: boolean;
}

async function runChoice(stage: Stage, problem: Problem, choice: Choice, base: number): Promise<void> {
  const all = problem.sources.points.count;
  if (choice.algorithm === 'direct') return runTree(stage, problem, base, all);
  // Past some thousands of neighbours, expansions take over from pairs.
  const pairs = Math.min(choice.pairs / stage.count, stage.values ? all : 10_000);
  if (choice.algorithm === 'tree') return runTree(stage, problem, base, pairs);
  const { plan } = choice;
  await runLattice(stage, during(problem, 0, latticeProgress), plan, base);
  if (plan.sparse.length === 0 && plan.trusted === 0) return;
  await runTree(stage, during(problem, latticeProgress, 1), base, Math.min(pairs, 100), plan.trusted);
}

/** Records the passes for a request that fits the device's bindings. The caller frees the sums. */
export async function sweep(
  gpu: Gpu,
  resident: DeviceSources,
  { kernel, bandwidths, targets, floor = 0 }: Omit<SumRequest, 'sources'>,
  control: Control,
  { values, channels = 0, painting, logs = false }: SweepExtras = {},
): Promise<Sweep> {
  const { frame, geometry, outline: sources } = resident;
  const amplitudes = resident.scalings.summary;
  const bands = await resident.bands(stretchOf(control, 0, 0));
  const count = targetCount(targets, sources.points);
  const planes = channels + 1;
  const encoded = (): InParts => encodePlaces(targetPoints(targets, sources.points), frame);
  const key = `targets in units of ${frame.unit} from ${frame.origin.join()}`;
  let places: GPUBuffer | undefined;
  const stage: Stage = {
    gpu,
    sources: resident,
    targets: () =>
      targets.kind === 'sources'
        ? geometry.places
        : (places ??= painting ? gpu.keep(targets, key, encoded) : gpu.upload('targets', encoded())),
    count,
    sums: gpu.zeros('sums', 4 * count * planes * bandwidths.length),
    values: values && gpu.upload('values', values),
    quads: Math.ceil(channels / 4),
    checksRim: !painting,
    logs,
  };
  const factors = bandwidths.map((bandwidth) =>
    intensityFactor(kernel, sources.points.axes.length, bandwidth, amplitudes),
  );
  const tolerance = Math.max(control.tolerance, finestTolerance);
  const longestSide = Math.min(costs.longestSide, Math.sqrt(gpu.largest / 32), gpu.largest / 8192);
  const stretch = (from: number, to: number): Control => stretchOf(control, from, to, bandwidths.length);

  let waiting: Problem[] = [];
  const runWaiting = async (end: number): Promise<void> => {
    const start = end - waiting.length;
    const problems = waiting.map((each) => ({ ...each, control: stretch(start, end) }));
    if (start < end) await runDirect(stage, problems, start * count);
    waiting = [];
  };
  for (const [b, bandwidth] of bandwidths.entries()) {
    const problem = { sources, amplitudes, kernel, bandwidth, targets, tolerance, planes, bands };
    const whole = { ...problem, floor: floor / factors[b], quantum: frame.unit, control: stretch(b, b + 1) };
    // A lattice reaches a dozen cells past the points, and its nodes must fit the frame's integers.
    const lattices =
      gpu.largest >= planes * 2 ** 20 && bandwidth * geometry.scaleRange[1] < frameUnits * frame.unit;
    const choice = await chooseAlgorithm(whole, { ...costs, longestSide }, { lattices });
    const joins = choice.algorithm === 'direct' && !values;
    if (!joins || waiting.length === mostDirectBandwidths) await runWaiting(b);
    if (joins) waiting.push(whole);
    else await runChoice(stage, whole, choice, b * count);
  }
  await runWaiting(bandwidths.length);
  gpu.free(places, stage.values);
  return { sums: stage.sums, count, factors };
}

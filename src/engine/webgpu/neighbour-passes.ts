// The multiscale fit's sweep, whole on the device. The host cannot see where it ends, so it asks for every rung, and
// those past the end have nothing to do.
import { countNeighbours, descend } from '../../generated/shaders.js';
import { sum } from '../../support/arrays.js';
import type { Control } from '../backend.js';
import { stretchOf } from '../control.js';
import {
  leastCounted,
  type NeighbourRequest,
  type NeighbourSweep,
  type RungCensus,
  stepsPerRung,
} from '../ladder-steps.js';
import { DeviceGroups, negligibleShare, walkWork } from './device-groups.js';
import type { Gpu } from './gpu.js';

/** Accompanied sites, their freedom, and the neighbours of the others over the fewest. */
const censusLength = 3;

/** Leaves the levels and the census on the device, for the caller to free. */
export async function runSweep(
  groups: DeviceGroups,
  sizes: GPUBuffer,
  wanted: readonly number[],
  control: Control,
): Promise<Record<'levels' | 'census', GPUBuffer>> {
  const { gpu, ladder, count, variant, diagonals } = groups;
  const lastRung = Math.floor(ladder.lastRung);
  const rungs = Array.from({ length: lastRung + 1 }, (_, rung) => ({ rung, floor: 1 }));
  const [terms, tree] = [groups.uploadTerms(rungs), groups.forest(1)];
  const levels = gpu.zeros('levels', 4 * Math.ceil((wanted.length * count) / 2));
  const census = gpu.zeros('census', 8 * censusLength * rungs.length);
  const [counts, descents] = [gpu.zeros('neighbours', 4 * count), gpu.zeros('descents', 8 * count)];
  const setup = stretchOf(control, 0, 0);
  await groups.fit(tree, { terms, weights: sizes, levels }, { firstTerm: 0, trees: 1 }, setup);

  const [fewest, negligible] = [wanted[0], negligibleShare * control.tolerance];
  for (const { rung } of rungs) {
    const counting = {
      shader: countNeighbours,
      variant,
      params: { count, rung, negligible, fewest, leastCount: leastCounted * fewest },
      bindings: [terms, diagonals, tree.centres, tree.bodies, descents, counts, census],
      invocations: 2 * 2 ** Math.ceil(Math.log2(count)) - 1,
      // At most every other node is a group, and on most rungs far fewer are.
      work: walkWork[ladder.tree.points.axes.length] / 8,
    };
    await gpu.run(counting, stretchOf(control, rung, rung + 1, rungs.length));
    const span = ladder.mergeSpan / 2 ** rung;
    const descending = {
      shader: descend,
      variant: {},
      params: { count, rung, wanted, columns: wanted.length, lastRung, span, stepsPerRung },
      bindings: [sizes, diagonals, counts, tree.bodies, descents, levels],
    };
    await gpu.run(
      { ...descending, invocations: count, work: 40 },
      stretchOf(control, rung + 1, rung + 1, rungs.length),
    );
  }
  gpu.free(terms, tree.centres, tree.bodies, counts, descents);
  return { levels, census };
}

function censusOf(words: Uint32Array, count: number): RungCensus[] {
  const rungs: RungCensus[] = [];
  const total = (at: number): number => words[2 * at + 1] + words[2 * at] / 2 ** 32;
  for (let at = 0; 2 * at < words.length && (rungs.at(-1)?.accompanied ?? count) > 0; at += censusLength)
    rungs.push({ accompanied: total(at), freedom: total(at + 1), lone: count - total(at) - total(at + 2) });
  return rungs;
}

/** One readback. */
export async function sweepOnDevice(
  gpu: Gpu,
  { ladder, sizes, wanted }: NeighbourRequest,
  control: Control,
): Promise<NeighbourSweep> {
  const [groups, given] = [new DeviceGroups(gpu, ladder), gpu.upload('sizes', new Float32Array(sizes))];
  const { levels, census } = await runSweep(groups, given, wanted, control);
  const bytes = await gpu.read(census, levels);
  gpu.free(given, levels, census);
  groups.free();
  const column = (m: number): Uint16Array =>
    new Uint16Array(bytes, census.size + 2 * m * sizes.length, sizes.length);
  const count = sum(sizes);
  return {
    count,
    levels: new Map(wanted.map((neighbours, m) => [neighbours, column(m)])),
    rungs: censusOf(new Uint32Array(bytes, 0, census.size / 4), count),
  };
}

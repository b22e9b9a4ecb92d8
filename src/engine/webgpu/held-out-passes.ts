// The multiscale fit's sums at held-out places, for all folds and terms in one readback. A fold's levels, the terms'
// weights, their groups and the groups' edge weights never leave the device.
import { sumGroups, weighGroups } from '../../generated/shaders.js';
import { gaussian, kernelPeak } from '../../kernels/kernel.js';
import { sum } from '../../support/arrays.js';
import type { Control } from '../backend.js';
import { edgeControl, stretchOf } from '../control.js';
import type { HeldOutFold, HeldOutRequest } from '../ladder-steps.js';
import { bytesPerTree, DeviceGroups, negligibleShare, walkWork } from './device-groups.js';
import { type BoundaryWalk, boundaryWalk } from './edge-pass.js';
import { encodePlaces, wallParams } from './frame.js';
import type { Gpu } from './gpu.js';
import { runSweep } from './neighbour-passes.js';

/** Terms are taken together while their trees' centres fit in this many bytes, so that a dispatch fills a device. */
const forestBytes = 2 ** 24;
/** A walk goes by the plain sum, which edge weights make less than the corrected one. Its floor allows for that. */
const floorShare = 1 / 4;

/** A fold's sums on the device, and for each term the flat map in the same unit. */
interface FoldSums {
  readonly sums: GPUBuffer;
  readonly flats: readonly number[];
}

async function runFold(
  groups: DeviceGroups,
  walk: BoundaryWalk | undefined,
  { ladder: { window, widest }, wanted, terms: asked }: HeldOutRequest,
  fold: HeldOutFold,
  control: Control,
): Promise<FoldSums> {
  const { gpu, count, frame, variant, diagonals } = groups;
  const [dimension, targetCount] = [window.min.length, fold.places.count];
  const training = fold.training();
  const weights = gpu.upload('weights', new Float32Array(training.weights));
  let levels = weights;
  if (wanted.length > 0) {
    const sizes =
      training.sizes === training.weights ? weights : gpu.upload('sizes', new Float32Array(training.sizes));
    const swept = await runSweep(groups, sizes, wanted, stretchOf(control, 0, 0));
    gpu.free(swept.census, sizes === weights ? undefined : sizes);
    levels = swept.levels;
  }

  const total = sum(training.weights);
  const flats = asked.map(
    ({ rung }) =>
      (total * (widest / 2 ** rung) ** dimension) / (kernelPeak(gaussian, dimension) * window.size),
  );
  const terms = groups.uploadTerms(
    asked.map(({ rung, neighbours, ends }, t) => ({
      rung,
      ends,
      column: neighbours && wanted.indexOf(neighbours),
      floor: floorShare * Math.min(flats[t], total),
    })),
  );
  const room = Math.floor(Math.min(forestBytes, gpu.largest) / bytesPerTree(groups.ladder));
  const most = Math.max(1, Math.min(asked.length, room));
  const [forest, edgeWeights] = [groups.forest(most), gpu.zeros('edge weights', 8 * count * most)];
  const { centres, bodies } = forest;
  const [targets, near] = [
    gpu.upload('targets', encodePlaces(fold.places, frame)),
    gpu.upload('near', fold.near),
  ];
  const sums = gpu.zeros('sums', 4 * targetCount * asked.length);

  for (let firstTerm = 0; firstTerm < asked.length; firstTerm += most) {
    const trees = Math.min(most, asked.length - firstTerm);
    const part = stretchOf(control, firstTerm, firstTerm + trees, asked.length);
    const [setup, nodes] = [stretchOf(part, 0, 0), 2 * count * trees];
    await groups.fit(forest, { terms, weights, levels }, { firstTerm, trees }, setup);
    const weighing = {
      shader: weighGroups,
      variant: { ...variant, box: !walk },
      params: { count, firstTerm, ...wallParams(frame, window) },
      bindings: [terms, diagonals, walk ? undefined : centres, bodies, edgeWeights],
    };
    await gpu.run({ ...weighing, invocations: nodes, work: 30 }, setup);
    await walk?.run(centres, edgeWeights, nodes, setup);
    const summing = {
      shader: sumGroups,
      variant,
      params: { count, firstTerm, targetCount, negligible: negligibleShare * control.tolerance },
      bindings: [terms, edgeWeights, centres, bodies, targets, near, sums],
    };
    await gpu.run({ ...summing, invocations: targetCount * trees, work: walkWork[dimension] }, part);
  }
  gpu.free(...new Set([weights, levels]), terms, centres, bodies, edgeWeights, targets, near);
  return { sums, flats };
}

/** Writes sums over the flat map, and says whether float32 settled them all. */
function fillRatios(sums: Float32Array, flat: number, into: Float64Array): boolean {
  for (let i = 0; i < sums.length; i++) {
    if (sums[i] < 0) return false;
    into[i] = sums[i] / flat;
  }
  return true;
}

/** For each term, its values at the places of one fold after another. Nothing where the device falls short. */
export async function heldOutOnDevice(
  gpu: Gpu,
  request: HeldOutRequest,
  control: Control,
): Promise<Float64Array[] | undefined> {
  const { ladder, folds, terms } = request;
  const { window } = ladder;
  const placeCount = sum(folds.map(({ places }) => places.count));
  if (Math.max(32, 4 * terms.length) * placeCount > gpu.largest) return undefined;
  const walk =
    window.kind === 'box'
      ? undefined
      : await boundaryWalk(gpu, window, gaussian, {
          ...edgeControl(stretchOf(control, 0, 0)),
          algorithm: 'auto',
        });
  if (window.kind !== 'box' && !walk) return undefined;

  const groups = new DeviceGroups(gpu, ladder);
  const found: FoldSums[] = [];
  for (const [f, fold] of folds.entries())
    found.push(await runFold(groups, walk, request, fold, stretchOf(control, f, f + 1, folds.length)));
  const floats = new Float32Array(await gpu.read(...found.map(({ sums }) => sums)));
  gpu.free(...found.map(({ sums }) => sums));
  groups.free();

  const values = terms.map(() => new Float64Array(placeCount));
  for (let f = 0, from = 0, to = 0; f < folds.length; to += folds[f++].places.count) {
    for (const [t, flat] of found[f].flats.entries()) {
      const sums = floats.subarray(from, (from += folds[f].places.count));
      if (!fillRatios(sums, flat, values[t].subarray(to))) return undefined;
    }
  }
  return values;
}

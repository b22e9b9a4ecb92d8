// The masses in a raster's cells of a mixture's rungs, in a box. Each rung's weights and edge weights are worked out on
// the device. Narrow kernels are scattered into the cells, and wide ones go through a dense lattice.
import { rungShares, scatter } from '../../generated/shaders.js';
import { pointsOf } from '../../geometry/points.js';
import type { Ticks } from '../../geometry/targets.js';
import { gaussian } from '../../kernels/kernel.js';
import { sum } from '../../support/arrays.js';
import { normalMass } from '../../support/special.js';
import type { Control, RungMasses, RungRequest, SharedRung } from '../backend.js';
import { stretchOf } from '../control.js';
import { stepsPerRung } from '../ladder-steps.js';
import { deviationsFor } from '../plan/accuracy.js';
import type { Banded } from '../plan/banded.js';
import { type Lattice, latticeTicks } from '../plan/lattice.js';
import { corrected } from './correction.js';
import { deblurredMasses, denseLattices } from './dense-raster.js';
import type { DeviceSources } from './device-sources.js';
import { encodePlaces, type Frame, frameFor } from './frame.js';
import type { Gpu } from './gpu.js';
import { filterBothAxes } from './lattice-passes.js';

/** The cells that a scattered kernel may span along an axis. shaders/scatter.wgsl has room for 32. */
const mostAcross = 28;
/** The columns of levels that shaders/rung-shares.wgsl takes. */
const mostColumns = 16;
/** The total weight in fixed point. It resolves a cell with this share of the window, and leaves room for correction. */
const [fixedTotal, leastCellShare] = [2 ** 54, 1e-9];
/** The differences of float32 tails hold this tolerance. */
const finestTolerance = 4e-5;

const boundOf = ({ fixedShare, passing, ending }: SharedRung): number =>
  fixedShare + sum(passing) + sum(ending);

/** The lines between cells along both axes, as points. */
function linesOf({ x, y }: RungRequest): ReturnType<typeof pointsOf> {
  const length = Math.max(x.count, y.count) + 1;
  const along = ({ first, step, count }: Ticks): Float64Array =>
    new Float64Array(length).map((_, k) => first + (Math.min(k, count) - 0.5) * step);
  return pointsOf([along(x), along(y)]);
}

/** Takes a lattice's masses along one axis to the mass of their Gaussians in each cell. */
function cellMatrix(lattice: Lattice, axis: number, cells: Ticks, bandwidth: number, reach: number): Banded {
  const nodes = latticeTicks(lattice, axis, lattice.anchor[axis]);
  const [step, half] = [nodes.step / bandwidth, cells.step / bandwidth / 2];
  const taps = Math.min(nodes.count, Math.floor((2 * (reach + half)) / step) + 1);
  const firsts = new Int32Array(cells.count);
  const weights = new Float64Array(cells.count * taps);
  for (let o = 0; o < cells.count; o++) {
    const centre = (cells.first - lattice.anchor[axis] - nodes.first + o * cells.step) / bandwidth;
    firsts[o] = Math.max(0, Math.min(nodes.count - taps, Math.ceil((centre - reach - half) / step)));
    for (let k = 0, t = firsts[o] * step - centre; k < taps; k++, t += step)
      weights[o * taps + k] = normalMass(Math.abs(t) - half, Math.abs(t) + half);
  }
  return { firsts, weights, taps };
}

/** The sources with their weights on a rung, locally corrected. The caller frees the amplitudes. */
async function onRung(
  gpu: Gpu,
  sources: DeviceSources,
  levels: GPUBuffer,
  { window }: RungRequest,
  { bandwidth, ...shares }: SharedRung,
  control: Control,
): Promise<DeviceSources> {
  const { points, scalings } = sources;
  const buffer = gpu.zeros('scalings', 8 * points.count);
  const pass = {
    shader: rungShares,
    variant: {},
    params: {
      ...shares,
      rungsPerStep: 1 / stepsPerRung,
      columns: shares.passing.length,
      stride: points.count,
    },
    bindings: [scalings.buffer, levels, buffer],
  };
  await gpu.run({ ...pass, invocations: points.count, work: 40 }, control);
  const at = { window, kernel: gaussian, bandwidth, hostScales: () => Promise.resolve(undefined) };
  const divided = await corrected(gpu, sources.reweighted({ ...scalings, buffer }), at, control);
  gpu.free(buffer);
  return divided;
}

function packLevels(levels: readonly Uint16Array[], count: number): Uint16Array {
  const packed = new Uint16Array(2 * Math.ceil((levels.length * count + 1) / 2));
  levels.forEach((column, c) => packed.set(column, c * count));
  return packed;
}

/** One readback. Rungs that suit neither way are left to the caller. */
export async function rungMasses(
  gpu: Gpu,
  request: RungRequest,
  load: (frame: Frame) => Promise<DeviceSources>,
  control: Control,
): Promise<RungMasses | undefined> {
  const { sources: given, window, x, y, levels, rungs, floor } = request;
  const { tolerance, algorithm } = control;
  const [cellCount, cellArea, { count }] = [x.count * y.count, x.step * y.step, given.points];
  const fits =
    Math.max(8 * cellCount, 4 * levels.length * count) <= gpu.largest && levels.length <= mostColumns;
  const resolves = tolerance >= finestTolerance && cellArea > leastCellShare * window.size;
  if (!fits || !resolves || algorithm === 'direct' || algorithm === 'tree') return undefined;

  const lines = linesOf(request);
  const frame = frameFor(given.points, { kind: 'points', points: lines }, x.step);
  const sources = await load(frame);
  const total = sources.scalings.summary.total * sources.scalings.summary.unit;
  const [packed, linePlaces] = [
    gpu.upload('levels', packLevels(levels, count)),
    gpu.upload('lines', encodePlaces(lines, frame)),
  ];
  const [scattered, filtered] = [
    gpu.zeros('cell masses', 8 * cellCount),
    gpu.zeros('cell masses', 4 * cellCount),
  ];
  const shortest = Math.min(...window.max.map((high, a) => high - window.min[a]));
  const done = new Set<number>();
  for (const [r, rung] of rungs.entries()) {
    const { bandwidth } = rung;
    const [part, end] = [r, r + 1].map((from) => stretchOf(control, from, r + 1, rungs.length));
    const setup = stretchOf(part, 0, 0);
    // A point in a corner counts four times.
    const height =
      2 + (4 * total * boundOf(rung)) / (Math.max(2 * Math.PI * bandwidth ** 2, cellArea) * floor);
    const radius = bandwidth * deviationsFor((4 * height) / tolerance);
    const targets = { kind: 'grid', x, y } as const;
    const plain = {
      sources: given,
      kernel: gaussian,
      bandwidths: [bandwidth],
      targets,
      floor: floor / boundOf(rung),
    };
    const dense = denseLattices(gpu, plain, window, frame, { ...control, algorithm: 'lattice' });
    const narrow = 2 * radius < mostAcross * Math.min(x.step, y.step) && bandwidth < shortest;
    // A lattice pays for all but small patterns, even where kernels are narrow enough to scatter.
    const scatters = narrow && (!dense || dense.lattices[1].width * dense.lattices[1].height > count);
    if (!scatters && !dense) continue;

    const divided = await onRung(gpu, sources, packed, request, rung, setup);
    const { buffer, summary } = divided.scalings;
    if (scatters) {
      const params = {
        size: [x.count, y.count],
        cell: [x.step / frame.unit, y.step / frame.unit],
        radius: radius / frame.unit,
        inverseBandwidth: Math.min(1e20, frame.unit / bandwidth),
        scale: (fixedTotal * summary.unit) / total,
      };
      const bindings = [sources.geometry.places, buffer, linePlaces, scattered];
      const work = 100 + 4 * (2 + (2 * radius) / x.step) * (2 + (2 * radius) / y.step);
      await gpu.run({ shader: scatter, variant: {}, params, bindings, invocations: count, work }, part);
    } else {
      const { order, lattices, reach } = dense!;
      const shares = await deblurredMasses(gpu, divided, order, lattices, part);
      const [across, up] = [x, y].map((cells, axis) =>
        cellMatrix(lattices[1], axis, cells, bandwidth, reach),
      );
      const { width, height } = lattices[1];
      const masses = {
        buffer: shares,
        width,
        height,
        planes: 1,
        gain: Math.sqrt((summary.total * summary.unit) / total),
      };
      await filterBothAxes(gpu, end, masses, across, up, { buffer: filtered, stride: x.count });
      gpu.free(shares);
    }
    divided.freeAmplitudes();
    done.add(rung.rung);
  }

  const bytes = await gpu.read(scattered, filtered);
  gpu.free(packed, linePlaces, scattered, filtered);
  const [words, floats] = [new Uint32Array(bytes, 0, 2 * cellCount), new Float32Array(bytes, 8 * cellCount)];
  const masses = new Float64Array(cellCount);
  for (let cell = 0; cell < cellCount; cell++)
    masses[cell] = total * (floats[cell] + (words[2 * cell] + 2 ** 32 * words[2 * cell + 1]) / fixedTotal);
  return { masses, done };
}

import { authalicRadius } from '../../geometry/geographic/ellipsoid.js';
import type { Globe } from '../../geometry/globe.js';
import type { Backend, Control, EdgeRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { pickSources } from '../sources.js';
import { planeWeights, widestInPlanes } from './in-planes.js';
import { addLatticeWeights, planLattices } from './on-lattices.js';
import { indicesBelow } from './scale-bands.js';

/** Rough nanoseconds for an edge weight in a local plane. */
const costInPlane = 120;

const isWholeGlobe = ({ footprint }: Globe): boolean => footprint.size >= 360 * 180 * (1 - 1e-12);

/** A Gaussian of the chord ends at the antipode, so the globe itself holds less than all of a very wide one. */
function massOnGlobe({ unit }: Globe, deviation: number): number {
  return -Math.expm1(-2 * (authalicRadius(unit) / deviation) ** 2);
}

/** The mass within the window of a Gaussian about each of the earth-centred points. */
export async function edgeWeightsOnGlobe(
  backend: Backend,
  globe: Globe,
  { points, scales, bandwidth }: EdgeRequest,
  control: Control,
): Promise<Float64Array> {
  const weights = new Float64Array(points.count);
  if (isWholeGlobe(globe))
    return scales
      ? scales.map((scale) => massOnGlobe(globe, bandwidth * scale))
      : weights.fill(massOnGlobe(globe, bandwidth));

  const gaussians = { globe, sources: { points, scales }, bandwidth };
  const budget = { cost: costInPlane * points.count, widestLeft: widestInPlanes.edgeWeights };
  const lattices = planLattices(gaussians, control.tolerance, budget);
  if (!lattices) return planeWeights(backend, gaussians, control);
  await addLatticeWeights(gaussians, lattices, weights, stretchOf(control, 0, 0));
  for (let j = 0; j < weights.length; j++) if (!(weights[j] > 0)) weights[j] = 0;
  if (lattices.hasAll) return weights;

  const narrow = indicesBelow(scales!, lattices.leastStep);
  const sources = pickSources(gaussians.sources, narrow);
  const found = await planeWeights(backend, { ...gaussians, sources }, control);
  narrow.forEach((j, k) => (weights[j] = found[k]));
  return weights;
}

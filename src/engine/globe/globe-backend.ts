// On the globe, the kernel is exp(−c² / 2σ²) / 2πσ², where c is the chord between two places on the ellipsoid.
import type { Globe } from '../../geometry/globe.js';
import type { Backend } from '../backend.js';
import type { BackendChoice } from '../choose-backend.js';
import { stretchOf } from '../control.js';
import { screenOnHost } from '../cpu/screen.js';
import { reduceCriterion, sumRequestFor } from '../criterion.js';
import { edgeWeightsOnGlobe } from './edge-weights.js';
import { inThreeDimensions, thirdAxisFactor } from './in-space.js';
import { correctedOnLattices, sumOnGlobe } from './sums.js';

/** A back end for Gaussians about earth-centred points, which gives `backend` what suits a plane or space. */
function onGlobe(backend: Backend, globe: Globe): Backend {
  const sums: Backend['sums'] = async (request, control) => {
    const results: Float64Array[] = [];
    for (const [b, bandwidth] of request.bandwidths.entries()) {
      const part = stretchOf(control, b, b + 1, request.bandwidths.length);
      results.push(await sumOnGlobe(backend, globe, { ...request, bandwidths: [bandwidth] }, part));
    }
    return results;
  };
  const host = backend.host && onGlobe(backend.host, globe);
  return {
    name: backend.name,
    batchSize: 1,
    host,
    sums,
    async criteria(request, control) {
      return (await sums(sumRequestFor(request), control)).map((each) => reduceCriterion(request, each));
    },
    screen: (request, control) => screenOnHost(host ?? { sums }, request, control, 2),
    async means(request, control) {
      const found = await backend.means({ ...request, sources: inThreeDimensions(request.sources) }, control);
      const logFactor = Math.log(thirdAxisFactor(request.bandwidth));
      return { ...found, logSums: found.logSums.map((logSum) => logSum + logFactor) };
    },
    // Each plane's share of these is too small to repay a round trip.
    edgeWeights: (request, control) => edgeWeightsOnGlobe(backend.host ?? backend, globe, request, control),
    correctedSum: (request, _, control) => correctedOnLattices(backend, globe, request, control),
    close: () => backend.close(),
  };
}

export function choiceOnGlobe(choice: BackendChoice, globe: Globe): BackendChoice {
  return {
    get backend() {
      return onGlobe(choice.backend, globe);
    },
    run: (operation) => choice.run((backend) => operation(onGlobe(backend, globe))),
  };
}

// The numbers come from fixtures/spatstat-intensity.R.
import { readFileSync } from 'node:fs';
import { describe, it } from 'vitest';
import { intensity, intensityAt, pointPattern, selectBandwidth } from '../src/index.js';
import { backends } from './support/backends.js';
import { expectClose } from './support/compare.js';
import { polygon } from './support/patterns.js';

const spatstat = JSON.parse(readFileSync(new URL('fixtures/spatstat-intensity.json', import.meta.url)));
const { outline, hole, island } = spatstat.rings;
const windows = {
  box: [0, 0, 2, 1],
  polygon: {
    type: 'MultiPolygon',
    coordinates: [polygon(outline, hole).coordinates, polygon(island).coordinates],
  },
};
const edges = ['none', 'global', 'local'];
const betaKernels = { box: 'disc', epanechnikov: 'epanechnikov', quartic: 'quartic' };

// spatstat is exact for plain sums and for a Gaussian on a box. Its other edge weights and its pilot are read
// from pixels of side 1/512, which moves a boundary by up to 1/120 of the bandwidth.
const pixelError = 1e-2;

describe.each(backends)('against spatstat, on $backend', (on) => {
  const exact = on.backend === 'reference' ? 1e-8 : 1e-4;

  describe.each(['box', 'polygon'])('in a %s', (shape) => {
    const peer = spatstat[shape];
    const { x, y, weight, at, bandwidth, size } = peer;
    const pattern = pointPattern({ x, y }, { window: windows[shape] });
    const mean = x.length / size;
    const valuesOf = async (options, of = pattern) => (await intensityAt(of, { ...on, ...options })).values;
    const toleranceFor = (edge) => (edge === 'none' || shape === 'box' ? exact : pixelError);

    it('measures the same window', () => expectClose(pattern.windowSize, size, 1e-9));

    it.each(edges)('matches density.ppp at the points, edge %s', async (edge) => {
      const weighted = pointPattern({ x, y, weight }, { window: windows[shape] });
      const tolerance = toleranceFor(edge);
      expectClose(await valuesOf({ bandwidth, edge }), peer.own[edge], tolerance);
      expectClose(await valuesOf({ bandwidth, edge, leaveOneOut: true }), peer.leaveOneOut[edge], tolerance);
      expectClose(await valuesOf({ bandwidth, edge }, weighted), peer.weighted[edge], tolerance);
    });

    it.each(edges)('matches densityfun elsewhere, edge %s', async (edge) => {
      expectClose(await valuesOf({ bandwidth, edge, at }), peer.elsewhere[edge], toleranceFor(edge), mean);
    });

    it.each(Object.keys(betaKernels))('matches the %s kernel', async (kernel) => {
      for (const edge of edges) {
        const want = peer.beta[betaKernels[kernel]][edge];
        expectClose(
          await valuesOf({ bandwidth: 0.3, kernel, edge }),
          want,
          edge === 'none' ? exact : pixelError,
        );
      }
    });

    it('matches the curve and the choice of bw.CvL', async () => {
      const { bandwidths, squaredGap } = peer.cvl;
      const result = await selectBandwidth(pattern, { ...on, bandwidths });
      const criterion = bandwidths.map(
        (h, i) => size + Math.sign(h - peer.cvl.bandwidth) * Math.sqrt(squaredGap[i]),
      );
      expectClose(result.criterion, criterion, exact);
      // spatstat's candidates are 0.0002 apart.
      expectClose(result.bandwidth, peer.cvl.bandwidth, 1e-3 + 1e-4 / peer.cvl.bandwidth);
    });

    it('matches adaptive estimates and their criterion', async () => {
      const { pilotBandwidth, bandwidths, criterion, none, local, trimmed } = peer.adaptive;
      const adaptive = { pilotBandwidth };
      const tolerance = toleranceFor('local');
      expectClose(await valuesOf({ bandwidth, adaptive, at, edge: 'none' }), none, tolerance, mean);
      expectClose(await valuesOf({ bandwidth, adaptive, at }), local, tolerance, mean);
      expectClose(
        (await selectBandwidth(pattern, { ...on, adaptive, bandwidths })).criterion,
        criterion,
        tolerance,
      );
      expectClose(
        await valuesOf({ bandwidth, adaptive: { pilotBandwidth, trim: 1.3 }, at, edge: 'none' }),
        trimmed,
        pixelError,
        mean,
      );
    });
  });

  it('matches an image, pixel by pixel', async () => {
    const { x, y, bandwidth, values } = spatstat.image;
    const pattern = pointPattern({ x, y }, { window: windows.box });
    const map = await intensity(pattern, { ...on, bandwidth, edge: 'none', grid: { width: 32, height: 16 } });
    // spatstat normalises the kernel as sampled, which loses the mass beyond five standard deviations.
    expectClose(map.values, values, Math.max(exact, 1e-6), x.length / 2);
  });
});

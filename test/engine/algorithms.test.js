import { describe, expect, test } from 'vitest';
import { runJob } from '../../src/engine/run-job.js';
import { resolveKernel } from '../../src/kernels/kernel.js';
import { sum } from '../../src/support/arrays.js';
import { seededRandom } from '../../src/support/random.js';
import { device } from '../support/backends.js';
import { worstError } from '../support/compare.js';
import { gridOver, placesAround, shapes } from './shapes.js';

const tolerances = { cpu: [1e-4, 1e-2, 1e-6], webgpu: [1e-4, 1e-2, 1e-5] };

/** A software adapter is slow, so it tries the other tolerances on plain sums at the sources alone. */
function waysToSum({ kernel, targets }) {
  const atSources = targets?.kind === 'sources' && !targets.leaveOneOut;
  const algorithms = ['direct', 'auto', 'tree', ...(kernel.kind === 'gaussian' ? ['lattice'] : [])];
  return Object.keys(tolerances).flatMap((backend) =>
    algorithms.flatMap((algorithm, place) => {
      const every = place > 1 && (backend === 'cpu' || atSources);
      return tolerances[backend]
        .slice(0, every ? 3 : 1)
        .map((tolerance) => ({ backend, algorithm, tolerance }));
    }),
  );
}

async function run({ sources }, options, operation) {
  const work = async (job) => ({ output: await operation(job) });
  const result = await runJob({ ...sources, warnings: [] }, { ...options, device }, { stages: [] }, work);
  expect(result.backend).toBe(options.backend);
  return result.output;
}

/** Holds every way of summing to the reference. `errorOf` gives the error to compare with the tolerance. */
async function holdToReference(request, operation, errorOf) {
  const want = await run(request, { backend: 'reference' }, operation);
  for (const way of waysToSum(request)) {
    const got = await run(request, way, operation);
    expect.soft(errorOf(got, want), JSON.stringify(way)).toBeLessThanOrEqual(way.tolerance);
  }
}

function holdSums(request) {
  const errorOf = (got, want) => {
    if (!request.log) {
      expect(got.every((values) => values.every((value) => value >= 0))).toBe(true);
      return Math.max(...want.map((values, b) => worstError(got[b], values, request.floor ?? 1e-300)));
    }
    // An absolute error in a logarithm is a relative error in the sum, until float64 itself gives out.
    const errors = want.flatMap((values, b) =>
      Array.from(values, (value, i) =>
        got[b][i] === value ? 0 : Math.abs(got[b][i] - value) / Math.max(1, -value * 1e-6),
      ),
    );
    return Math.max(...errors);
  };
  return holdToReference(request, (job) => job.sums(request), errorOf);
}

describe.each(shapes)('$name', ({ sources, bandwidths }) => {
  const { points, weights } = sources;
  const size = points.max.reduce((product, high, a) => product * (high - points.min[a]), 1);
  const floor = (weights ? sum(weights) : points.count) / size;

  describe.each(['gaussian', 'epanechnikov'])('%s', (name) => {
    const request = { sources, bandwidths, kernel: resolveKernel(name) };

    test('at the sources', () => holdSums({ ...request, targets: { kind: 'sources' } }));

    test('logarithms, leaving one out', () =>
      holdSums({ ...request, targets: { kind: 'sources', leaveOneOut: true }, log: true }));

    test('logarithms elsewhere', () =>
      holdSums({ ...request, targets: { kind: 'points', points: placesAround(sources, 300) }, log: true }));

    test('elsewhere, above a floor', () => {
      const planar = points.axes.length === 2;
      const targets = planar
        ? gridOver(sources, 37, 23)
        : { kind: 'points', points: placesAround(sources, 300) };
      return holdSums({ ...request, targets, floor });
    });
  });

  test.each(['box', 'quartic', { beta: 0.5 }, { beta: 7.5 }])('the kernel %j', (name) =>
    holdSums({
      sources,
      bandwidths: bandwidths.slice(-1),
      kernel: resolveKernel(name),
      targets: { kind: 'sources' },
    }),
  );

  test.each(['reciprocal', 'log-leave-one-out'])('the criterion %s', (term) => {
    const request = { sources, bandwidths, kernel: resolveKernel('gaussian'), term };
    const scale = term === 'reciprocal' ? 0 : floor * size;
    return holdToReference(
      request,
      (job) => job.criteria(request),
      (got, want) => worstError(got, want, scale),
    );
  });

  test.each([
    ['gaussian', 'sources'],
    ['gaussian', 'points'],
    ['quartic', 'sources'],
  ])('means with the %s kernel at %s', (name, kind) => {
    const random = seededRandom(3);
    const values = Float64Array.from({ length: 3 * points.count }, (_, i) =>
      [random.below(2), random.uniform() - 0.5, 1e3 + random.uniform()].at(i % 3),
    );
    const targets =
      kind === 'sources' ? { kind, leaveOneOut: true } : { kind, points: placesAround(sources, 200) };
    const request = {
      sources,
      bandwidth: bandwidths.at(-1),
      kernel: resolveKernel(name),
      targets,
      values,
      channels: 3,
    };
    const centred = ({ means }) => means.map((mean, i) => (i % 3 === 2 ? mean - 1e3 : mean));
    return holdToReference(
      request,
      (job) => job.means(request),
      (got, want) => worstError(centred(got), centred(want), 1),
    );
  });
});

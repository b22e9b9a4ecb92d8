import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { intensity, intensityAt, LambdahatError, pointPattern, selectBandwidth } from '../src/index.js';
import { backends } from './support/backends.js';
import { expectClose, warningCodes } from './support/compare.js';
import { clusteredPoints, polygon, unitSquare } from './support/patterns.js';

const pattern = pointPattern(clusteredPoints(60), { window: unitSquare });
const grid = { width: 12, height: 12 };
const calls = [
  { name: 'intensity', call: (of, options) => intensity(of, { grid, ...options }) },
  { name: 'intensityAt', call: intensityAt },
  { name: 'selectBandwidth', call: selectBandwidth },
];

describe('bad options', () => {
  it.each([
    [intensity, { bandwith: 0.1 }, /"bandwith".*Did you mean "bandwidth"/],
    [intensity, { bandwidth: 0 }, /bandwidth must be a positive number, but is 0/],
    [intensity, { bandwidth: NaN }, /bandwidth.*NaN/],
    [intensity, { bandwidth: Infinity }, /bandwidth.*Infinity/],
    [intensity, { bandwidth: 1e-300 }, /bandwidth.*window/],
    [intensity, { bandwidth: 'likelyhood' }, /Did you mean "likelihood"/],
    [
      intensity,
      {
        bandwidth: [
          [1, 2],
          [2, 1],
        ],
      },
      /positive definite/,
    ],
    [intensity, { kernel: 'gausian' }, /Did you mean "gaussian"/],
    [intensity, { kernel: { beta: -1 } }, /kernel\.beta.*-1/],
    [intensity, { edge: true }, /edge must be one of/],
    [intensity, { adaptive: 'yes' }, /adaptive must be/],
    [intensity, { adaptive: { alfa: -1 } }, /Did you mean "alpha"/],
    [intensity, { adaptive: { trim: 0 } }, /adaptive\.trim/],
    [intensity, { adaptive: { pilotBandwidth: -1 } }, /adaptive\.pilotBandwidth/],
    [intensity, { tolerance: 0.5 }, /tolerance/],
    [intensity, { backend: 'gpu' }, /backend must be one of/],
    [intensity, { signal: {} }, /AbortSignal/],
    [intensity, { onProgress: 1 }, /onProgress/],
    [intensity, { at: [[0.5, 0.5]] }, /intensity has no option "at"/],
    [intensity, null, /must be an object/],
    [intensityAt, { grid }, /intensityAt has no option "grid"/],
    [intensityAt, { leaveOneOut: 'yes' }, /leaveOneOut/],
    [intensityAt, { leaveOneOut: true, at: [[0.5, 0.5]] }, /leaveOneOut/],
    [selectBandwidth, { method: 'cv' }, /Did you mean "cvl"/],
    [selectBandwidth, { bandwidths: [] }, /bandwidths/],
    [selectBandwidth, { bandwidths: [0.1, -1] }, /bandwidths\[1\]/],
  ])('names the fault: %#', async (call, options, message) => {
    const error = await call(pattern, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(LambdahatError);
    expect(error).toMatchObject({ code: 'invalid-option', message: expect.stringMatching(message) });
  });

  it.each(calls)('$name rejects raw columns in place of a pattern', async ({ call }) => {
    await expect(call(clusteredPoints(5))).rejects.toThrow(/pointPattern\(\)/);
  });

  it('refuses a huge raster', async () => {
    const huge = { width: 1e6, height: 1e6 };
    await expect(intensity(pattern, { grid: huge })).rejects.toMatchObject({ code: 'too-large' });
  });
});

describe.each(backends)('every call on $backend', (on) => {
  describe.each(calls)('$name', ({ call }) => {
    it('returns plain data with the back end and the warnings of the pattern', async () => {
      const stray = pointPattern({ x: [0.2, 0.6, 3], y: [0.2, 0.7, 3] }, { window: unitSquare });
      const result = await call(stray, { ...on, adaptive: true });
      expect(structuredClone(result)).toStrictEqual(result);
      expect(result.backend).toBe(on.backend);
      expect(warningCodes(result)).toEqual(['outside-window']);
    });

    it('repeats itself exactly, whatever was done to the last result', async () => {
      const options = Object.freeze({ ...on, adaptive: Object.freeze({ trim: 3 }) });
      const first = await call(pattern, options);
      const copy = structuredClone(first);
      for (const field of Object.values(first)) field.fill?.(-1);
      expect(await call(pattern, options)).toEqual(copy);
    });

    it('reports progress that rises to 1, once', async () => {
      const fractions = [];
      await call(pattern, { ...on, adaptive: true, onProgress: (fraction) => fractions.push(fraction) });
      expect(fractions.length).toBeGreaterThan(3);
      expect(fractions[0]).toBeGreaterThanOrEqual(0);
      expect(fractions).toEqual([...new Set(fractions)].sort((a, b) => a - b));
      expect(fractions.at(-1)).toBe(1);
    });

    it.each([-1, 0, 0.3, 0.6])('stops when aborted at %s, and the next call is right', async (when) => {
      const options = { ...on, adaptive: true };
      const want = await call(pattern, options);
      const controller = new AbortController();
      const reason = new Error('stale');
      if (when < 0) controller.abort(reason);
      let reached = 0;
      const onProgress = (fraction) => (reached = fraction) >= when && controller.abort(reason);
      const fresh = pointPattern(clusteredPoints(60), { window: unitSquare });
      await expect(call(fresh, { ...options, signal: controller.signal, onProgress })).rejects.toMatchObject({
        code: 'aborted',
        name: 'AbortError',
        cause: reason,
      });
      expect(reached).toBeLessThan(1);
      expectClose((await call(fresh, options)).bandwidth, want.bandwidth, 1e-3);
    });
  });

  it.each([false, { pilotBandwidth: 0.05 }])(
    'keeps the error relative at points of zero weight, adaptive %j',
    async (adaptive) => {
      // A crowd that suits a lattice, and weightless points that trail off into its tail.
      const crowd = clusteredPoints(1500);
      const trail = Array.from({ length: 40 }, (_, k) => 0.2 + 0.02 * k);
      const [x, y] = [crowd.x, crowd.y].map((axis) => [...axis.map((value) => 0.2 * value), ...trail]);
      const weighted = pointPattern({ x, y, weight: x.map((_, i) => +(i < 1500)) }, { window: unitSquare });
      const options = { bandwidth: 0.04, adaptive, algorithm: 'lattice' };
      const want = await intensityAt(weighted, { ...options, backend: 'reference' });
      expectClose((await intensityAt(weighted, { ...options, ...on })).values, want.values, 1e-4, 0);
    },
  );

  it('gives the same bits after a narrower bandwidth in between', async () => {
    const many = pointPattern(clusteredPoints(3000), { window: unitSquare });
    const map = (bandwidth) => intensity(many, { ...on, grid, bandwidth, algorithm: 'lattice' });
    const first = await map(0.2);
    await map(0.01);
    expect((await map(0.2)).values).toEqual(first.values);
  });

  it('answers odd patterns and options like the reference, or with one of its own errors', async () => {
    const coordinate = fc.oneof(
      fc.constantFrom(0, 1, 0.5, 0.5 + 1e-13, 1e-300, 2),
      fc.double({ min: 0, max: 1, noNaN: true }),
    );
    const point = fc.tuple(coordinate, coordinate, fc.constantFrom(1, 1, 0, 1e-9, 1e9));
    const frame = fc.constantFrom([1, 1, 0], [1e-9, 1e-9, 0], [1e9, 1e9, 0], [1000, 1, 0], [1, 1, 1e7]);
    const choices = fc.record(
      {
        kernel: fc.constantFrom('gaussian', 'epanechnikov', { beta: 0.5 }, { beta: 100 }),
        edge: fc.constantFrom('none', 'global', 'local'),
        adaptive: fc.constantFrom(true, { alpha: -1 }, { alpha: 2 }, { trim: 1e-3 }),
        tolerance: fc.constantFrom(1e-2, 1e-5),
      },
      { requiredKeys: [] },
    );
    let answers = 0;
    const property = fc.asyncProperty(
      fc.array(point, { maxLength: 12 }),
      fc.record({ frame, triangular: fc.boolean(), weighted: fc.boolean() }),
      fc.constantFrom(...calls),
      fc.constantFrom(undefined, 1e-7, 0.013, 0.7, 1e7),
      choices,
      async (
        points,
        { frame: [across, up, offset], triangular, weighted },
        { name, call },
        width,
        chosen,
      ) => {
        const place = ([x, y]) => [x * across + offset, y * up + offset];
        const window = triangular
          ? polygon(
              [
                [0, 0],
                [1, 0],
                [0, 1],
              ].map(place),
            )
          : [...place([0, 0]), ...place([1, 1])];
        const [x, y] = [0, 1].map((axis) => points.map((each) => place(each)[axis]));
        const odd = pointPattern(
          { x, y, weight: weighted ? points.map((each) => each[2]) : undefined },
          { window },
        );
        const options = { ...chosen, ...(width && name !== 'selectBandwidth' && { bandwidth: width * up }) };
        const attempt = (more) =>
          call(odd, { ...options, ...more }).catch((error) => {
            expect(error).toBeInstanceOf(LambdahatError);
            return {
              error: error.code,
              beyondFloat32: /differ this much.*beyond float32/.test(error.message),
            };
          });

        const result = await attempt(on);
        // The GPU refuses, by name, adaptive bandwidths that differ more than float32 can hold.
        if (result.error === 'gpu-error' && result.beyondFloat32) return;
        if (result.error) return void expect(result).toEqual(await attempt({ backend: 'reference' }));
        answers++;
        const { bandwidth, pilotBandwidth, values, criterion } = result;
        expect(bandwidth).toSatisfy((value) => value > 0 && value < Infinity);
        const inside =
          name === 'intensity' && triangular
            ? values.filter((_, i) => (i % 12) + Math.floor(i / 12) < 11)
            : values;
        for (const value of inside ?? criterion)
          expect(value).toSatisfy((each) => each >= 0 && each < Infinity);
        if (!values || on.backend === 'reference') return;

        const adaptive = options.adaptive && { ...options.adaptive, pilotBandwidth };
        const want = await attempt({ backend: 'reference', bandwidth, adaptive });
        const mean =
          (odd.columns().weight?.reduce((total, each) => total + each, 0) ?? odd.count) / odd.windowSize;
        expect(want.error).toBeUndefined();
        expectClose(values, want.values, options.tolerance ?? 1e-4, name === 'intensity' ? mean : 0);
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 150 });
    // Back ends that all refused everything would agree too.
    expect(answers).toBeGreaterThan(100);
  });
});

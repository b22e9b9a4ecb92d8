// The direct sweep: Cronie and Van Lieshout's criterion over every pair of points, for 16 bandwidths.
import { runJob } from '../../src/engine/run-job.js';
import { pointPattern } from '../../src/index.js';
import { gaussian } from '../../src/kernels/kernel.js';
import { stateOf } from '../../src/pattern/state.js';
import { clustered } from '../patterns.js';
import { exactSums, worstError } from '../spot-checks.js';
import bareLoop from './bare-loop.wgsl';

const tileSize = 64;
// On a ratio of √2 the shader squares one Gaussian value to get the next. On any other it cannot.
const ladder = Array.from({ length: 16 }, (_, k) => 0.002 * Math.SQRT2 ** k);
const arbitrary = Array.from({ length: 16 }, (_, k) => 0.002 * 1.41 ** (k + Math.sin(k) / 4));
const rates = Float32Array.from(arbitrary, (bandwidth) => -0.5 / bandwidth ** 2);

/** T for each of the arbitrary bandwidths, from `sumAt(point, bandwidth's index)`. */
function criteria(count, sumAt) {
  return arbitrary.map((bandwidth, k) => {
    let total = 0;
    for (let i = 0; i < count; i++) total += (2 * Math.PI * bandwidth ** 2) / sumAt(i, k);
    return total;
  });
}

function sweep(id, bandwidths, start, tolerance) {
  return {
    id: `sweep/${id}`,
    hosts: ['browser'],
    points: 8192,
    gpu: true,
    leastRuns: 3,
    tolerance,
    async setUp(size, device) {
      const count = tileSize * Math.ceil(size / tileSize);
      const { data, options } = clustered(count);
      const axes = [data.x, data.y];
      const checked = [0, 5];
      const exact = (k) =>
        exactSums(axes, { kernel: gaussian, bandwidth: bandwidths[k] }, axes).reduce(
          (total, sum) => total + 1 / sum,
          0,
        );
      return {
        run: await start({ ...data, count, options, device, bandwidths }),
        error: (values) =>
          worstError(
            checked.map((k) => values[k]),
            checked.map(exact),
          ),
        note: (_, seconds) => `${((count ** 2 * bandwidths.length) / seconds).toExponential(1)} values/s`,
      };
    },
  };
}

function engine({ x, y, options, device, bandwidths }) {
  const state = stateOf(pointPattern({ x, y }, options));
  const request = { sources: { points: state.points }, kernel: gaussian, bandwidths, term: 'reciprocal' };
  const work = async (job) => ({ values: await job.criteria(request) });
  return async () =>
    (await runJob(state, { backend: 'webgpu', device, algorithm: 'direct' }, { stages: [] }, work)).values;
}

function bare({ x, y, count, device }) {
  const { STORAGE, UNIFORM, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const upload = (values, usage) => {
    const buffer = device.createBuffer({ size: values.byteLength, usage: usage | COPY_DST });
    device.queue.writeBuffer(buffer, 0, values);
    return buffer;
  };
  const points = upload(
    new Float32Array(2 * count).map((_, i) => (i % 2 ? y : x)[i >> 1]),
    STORAGE,
  );
  const size = count * rates.byteLength;
  const sums = device.createBuffer({ size, usage: STORAGE | COPY_SRC });
  const staging = device.createBuffer({ size, usage: MAP_READ | COPY_DST });
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code: bareLoop }) },
  });
  const bindings = device.createBindGroup({
    layout: pipeline.getBindGroupLayout(0),
    entries: [points, upload(rates, UNIFORM), sums].map((buffer, binding) => ({
      binding,
      resource: { buffer },
    })),
  });
  return async () => {
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindings);
    pass.dispatchWorkgroups(count / tileSize);
    pass.end();
    encoder.copyBufferToBuffer(sums, 0, staging, 0, size);
    device.queue.submit([encoder.finish()]);
    await staging.mapAsync(GPUMapMode.READ);
    const values = new Float32Array(staging.getMappedRange());
    const result = criteria(count, (i, k) => values[i * rates.length + k]);
    staging.unmap();
    return result;
  };
}

// As text, since gpu.js compiles a function's source and a bundler rewrites that. Four bandwidths share each
// distance, which is as many values as one of its kernels can return.
const gpuJsKernel = `function (x, y, rates) {
  const u = x[this.thread.x];
  const v = y[this.thread.x];
  const first = 4 * this.thread.y;
  const rateA = rates[first], rateB = rates[first + 1], rateC = rates[first + 2], rateD = rates[first + 3];
  let a = 0, b = 0, c = 0, d = 0;
  for (let j = 0; j < this.constants.count; j++) {
    const across = x[j] - u;
    const up = y[j] - v;
    const squared = across * across + up * up;
    a += Math.exp(rateA * squared);
    b += Math.exp(rateB * squared);
    c += Math.exp(rateC * squared);
    d += Math.exp(rateD * squared);
  }
  return [a, b, c, d];
}`;

const gpuJs = (mode) =>
  async function start({ x, y, count }) {
    const { default: peer } = await import('gpu.js');
    const kernel = new peer.GPU({ mode }).createKernel(gpuJsKernel, {
      output: [count, rates.length / 4],
      constants: { count },
      loopMaxIterations: count,
      precision: 'single',
    });
    const inputs = [Float32Array.from(x), Float32Array.from(y), rates];
    return async () => {
      const sums = await kernel(...inputs);
      return criteria(count, (i, k) => sums[k >> 2][i][k & 3]);
    };
  };

export const sweepCases = [
  sweep('webgpu/ladder', ladder, engine, 1e-4),
  sweep('webgpu/arbitrary', arbitrary, engine, 1e-4),
  sweep('bare-loop', arbitrary, bare),
  sweep('gpu.js/webgpu', arbitrary, gpuJs('webgpu')),
  sweep('gpu.js/webgl2', arbitrary, gpuJs('webgl2')),
];

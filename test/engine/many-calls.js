// Prints by how many bytes the heap and array buffers grow over 1,000 calls, a third of them aborted.
import { create } from 'webgpu';
import { intensity, pointPattern } from '../../dist/index.js';

const backend = process.argv[2];
if (backend === 'webgpu') Object.defineProperty(globalThis, 'navigator', { value: { gpu: create([]) } });

async function bytesAfter(calls) {
  for (let i = 0; i < calls; i++) {
    const controller = new AbortController();
    const x = Float64Array.from({ length: 200 }, (_, k) => ((k + i) * 0.618) % 1);
    const pattern = pointPattern({ x, y: x.map((each) => each * each) }, { window: [0, 0, 1, 1] });
    const onProgress = (fraction) => i % 3 === 0 && fraction > 0 && controller.abort();
    const options = { bandwidth: 0.1, grid: { width: 16 }, backend, signal: controller.signal, onProgress };
    await intensity(pattern, options).catch((error) => {
      if (error.code !== 'aborted') throw error;
    });
  }
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const before = await bytesAfter(300);
console.log((await bytesAfter(1000)) - before);

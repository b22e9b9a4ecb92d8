import { create } from 'webgpu';

// While it waits for a device, Dawn polls through setImmediate with a native function that has no name. That takes a
// whole core from the software adapter, so those polls are spaced out.
const { setImmediate } = globalThis;
const isDawnPoll = (callback) => callback.name === '' && String(callback).includes('[native code]');
globalThis.setImmediate = (callback, ...rest) =>
  isDawnPoll(callback) ? setTimeout(callback, 1, ...rest) : setImmediate(callback, ...rest);

// Dawn tears its devices down when this object is collected, so it lives as long as the module.
const gpu = create([]);

export async function newDevice() {
  const adapter = await gpu.requestAdapter();
  if (!adapter) throw new Error('The tests need a WebGPU adapter, and none was found.');
  return adapter.requestDevice();
}

export const device = await newDevice();

/** Options that select each back end, for `describe.each(backends)('$backend', (on) => …)`. */
export const backends = [{ backend: 'reference' }, { backend: 'cpu' }, { backend: 'webgpu', device }];
export const fastBackends = backends.slice(1);

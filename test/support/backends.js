import { create } from 'webgpu';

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

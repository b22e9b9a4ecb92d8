import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Values } from './flags.js';

type Adapter = 'hardware' | 'software' | 'none';

const adapterOptions: GPURequestAdapterOptions = { powerPreference: 'high-performance' };
const probeMilliseconds = 15_000;
/** The probe's exit statuses, clear of those that Node and signals give. */
const [hardwareStatus, softwareStatus] = [100, 101];

/** Dawn tears its devices down when the object from `create()` is collected. */
const keptAlive = new Set<GPU>();

function findPackage(): string | undefined {
  try {
    return pathToFileURL(createRequire(import.meta.url).resolve('webgpu')).href;
  } catch {
    return undefined;
  }
}

/**
 * Looks for an adapter in a process of its own. Dawn complains of each missing driver straight to the
 * terminal, where JavaScript cannot stop it, and a broken driver can take its process down.
 */
function probe(url: string): Promise<Adapter> {
  const script = `
    globalThis.gpu = (await import(${JSON.stringify(url)})).create([]);
    const adapter = await gpu.requestAdapter(${JSON.stringify(adapterOptions)});
    process.exitCode = adapter.info.isFallbackAdapter ?? adapter.isFallbackAdapter ? ${softwareStatus} : ${hardwareStatus};
    delete globalThis.gpu;`;
  return new Promise((resolve) => {
    spawn(process.execPath, ['--input-type=module', '--eval', script], {
      stdio: 'ignore',
      timeout: probeMilliseconds,
    })
      .on('error', () => resolve('none'))
      .on('exit', (status) =>
        resolve(status === hardwareStatus ? 'hardware' : status === softwareStatus ? 'software' : 'none'),
      );
  });
}

async function requestDevice(url: string): Promise<GPUDevice | undefined> {
  const gpu = ((await import(url)) as typeof import('webgpu')).create([]);
  keptAlive.add(gpu);
  return (await gpu.requestAdapter(adapterOptions))?.requestDevice();
}

/** A device from the optional `webgpu` package. Only a forced 'webgpu' takes a software adapter, or fails. */
export async function openDevice(backend: Values['backend'] = 'auto'): Promise<GPUDevice | undefined> {
  if (backend !== 'auto' && backend !== 'webgpu') return undefined;
  const url = findPackage();
  const adapter = url ? await probe(url) : 'none';
  if (backend === 'auto')
    return adapter === 'hardware' ? requestDevice(url!).catch(() => undefined) : undefined;
  const device = adapter === 'none' ? undefined : await requestDevice(url!);
  if (device) return device;
  throw new Error(
    url
      ? 'WebGPU found no adapter on this machine. Check the graphics driver, or use --backend cpu.'
      : '--backend webgpu needs the optional package "webgpu". Run npm install webgpu, or use --backend cpu.',
  );
}

/** Lets Node exit. */
export function closeDevice(device?: GPUDevice): void {
  device?.destroy();
  keptAlive.clear();
}

import { LambdahatError } from '../../support/errors.js';
import { mention, worded } from '../../support/wording.js';
import { DeviceState } from './device-state.js';
import { isSoftware } from './is-software.js';

/** The finest relative error that float32 sums keep. */
export const finestTolerance = 1e-5;

/** The limits that decide how many points and cells go in one piece. */
const raisedLimits = ['maxBufferSize', 'maxStorageBufferBindingSize', 'maxTextureDimension2D'] as const;

let own: Promise<GPUDevice> | undefined;
let ownAdapter: Promise<GPUAdapter | null> | undefined;

/** The host's adapter, if it has WebGPU at all. */
function hostAdapter(): Promise<GPUAdapter | null> {
  const gpu = (globalThis as { navigator?: { gpu?: GPU } }).navigator?.gpu;
  if (!gpu) return Promise.resolve(null);
  return (ownAdapter ??= gpu.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null));
}

export async function hasHardwareAdapter(): Promise<boolean> {
  const adapter = await hostAdapter();
  // Older browsers have this flag on the adapter itself.
  return (
    adapter !== null &&
    !isSoftware(adapter.info) &&
    !(adapter as { isFallbackAdapter?: boolean }).isFallbackAdapter
  );
}

async function requestDevice(): Promise<GPUDevice> {
  const advice = worded`Use ${mention('backend', 'auto')} or 'cpu', or pass a device.`;
  const adapter = await hostAdapter();
  if (!adapter) throw new LambdahatError('no-webgpu', worded`No WebGPU adapter is available here. ${advice}`);
  const requiredLimits = Object.fromEntries(raisedLimits.map((name) => [name, adapter.limits[name]]));
  return adapter.requestDevice({ label: 'lambdahat', requiredLimits }).catch((cause: Error) => {
    const message = worded`The WebGPU adapter gave no device (${cause.message}). ${advice}`;
    throw new LambdahatError('no-webgpu', message, { cause });
  });
}

/** The library's own device: shared by all calls, and made anew once it is lost. */
export async function ownDevice(): Promise<GPUDevice> {
  const asked = (own ??= requestDevice());
  const forget = (): void => {
    // An adapter gives one device only.
    if (own === asked) own = ownAdapter = undefined;
  };
  const device = await asked.catch((error: unknown) => {
    forget();
    throw error;
  });
  if (!DeviceState.of(device).lost) return device;
  forget();
  return (own ??= requestDevice());
}

/** The library's own device, if it has made one and that still works. */
export async function existingOwnDevice(): Promise<GPUDevice | undefined> {
  const device = await own?.catch(() => undefined);
  return device && !DeviceState.of(device).lost ? device : undefined;
}

/** Destroys the library's own device once the calls that are using it have ended. */
export async function releaseOwnDevice(): Promise<void> {
  const asked = own;
  own = ownAdapter = undefined;
  const device = await asked?.catch(() => undefined);
  if (!device) return;
  await DeviceState.of(device).idle();
  device.destroy();
}

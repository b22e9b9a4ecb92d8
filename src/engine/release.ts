import { dropCaches } from '../support/cache.js';
import { Workspace } from './cpu/workspace.js';
import { DeviceState } from './webgpu/device-state.js';
import { releaseOwnDevice } from './webgpu/device.js';

/**
 * Frees all that the library keeps between calls: buffers on any device, its own device, working memory,
 * and the trees and grids of every pattern.
 * It waits for calls that are using a device. Patterns stay valid, and later calls prepare what they need again.
 */
export async function release(): Promise<void> {
  await DeviceState.releaseAll();
  await releaseOwnDevice();
  Workspace.dropIdle();
  dropCaches();
}

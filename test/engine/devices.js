// Real devices with some of their members changed.
import { expect } from 'vitest';

export function withChanges(device, changes) {
  const member = (name) => (typeof device[name] === 'function' ? device[name].bind(device) : device[name]);
  return new Proxy({}, { get: (_, name) => (name in changes ? changes[name] : member(name)) });
}

export const asHardware = (device) =>
  withChanges(device, { adapterInfo: { vendor: 'any', architecture: 'any' } });

/** A device cannot be asked for less than the defaults, so this one only says so, and fails a test that goes over. */
export function withLimits(device, bytes) {
  const limits = {
    maxStorageBufferBindingSize: bytes,
    maxBufferSize: Math.max(bytes, 2 ** 16),
    maxComputeWorkgroupsPerDimension: 5,
  };
  const createBuffer = (descriptor) => {
    expect(descriptor.size).toBeLessThanOrEqual(descriptor.usage & 0x80 ? bytes : limits.maxBufferSize);
    return device.createBuffer(descriptor);
  };
  return withChanges(device, { limits, createBuffer });
}

/** Keeps track of the buffers that are not yet destroyed, and of how many were made to be read back. */
export function countBuffers(device) {
  const counted = { live: new Set(), readbacks: 0 };
  const createBuffer = (descriptor) => {
    const buffer = device.createBuffer(descriptor);
    const destroy = buffer.destroy.bind(buffer);
    counted.live.add(buffer);
    counted.readbacks += descriptor.usage & 0x01;
    const value = () => destroy(void counted.live.delete(buffer));
    return Object.defineProperty(buffer, 'destroy', { value });
  };
  return Object.assign(counted, { device: withChanges(device, { createBuffer }) });
}

/** Changes some members of a device's queue. */
export const withQueue = (device, changes) =>
  withChanges(device, { queue: withChanges(device.queue, changes) });

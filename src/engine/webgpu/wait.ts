/** Firefox looks for finished work on a 100 ms timer, and also whenever something is submitted. */
const nudgeMs = 2;

/** Awaits one of a device's promises, and submits empty lists meanwhile so that Firefox settles it promptly. */
export async function waitFor<Result>(device: GPUDevice, promise: Promise<Result>): Promise<Result> {
  const timer = setInterval(() => device.queue.submit([]), nudgeMs);
  try {
    return await promise;
  } finally {
    clearInterval(timer);
  }
}

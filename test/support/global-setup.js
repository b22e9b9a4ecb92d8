import { softwareAdapterEnvironment } from '../../scripts/browser.mjs';

// The workers start after this, and the loader reads LD_LIBRARY_PATH only when a process starts.
export default async function setup() {
  Object.assign(process.env, await softwareAdapterEnvironment());
}

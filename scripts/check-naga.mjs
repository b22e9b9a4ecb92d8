// Checks the library on a second implementation of WebGPU: wgpu and its compiler naga, which Firefox uses, through deno.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { softwareAdapterEnvironment } from './browser.mjs';

// This also moves to the project's root.
await import('./generate.mjs');

const folder = mkdtempSync(join(tmpdir(), 'lambdahat-naga-'));
const [bundle, rejected] = [join(folder, 'on-naga.js'), join(folder, 'rejected.json')];
const env = {
  ...process.env,
  ...(await softwareAdapterEnvironment()),
  DENO_DIR: folder,
  DENO_NO_UPDATE_CHECK: '1',
};
const node = (...parts) => execFileSync(process.execPath, parts, { env, stdio: 'inherit' });

try {
  const entryPoints = ['scripts/naga/on-naga.js'];
  await build({ entryPoints, outfile: bundle, bundle: true, format: 'esm', logLevel: 'error' });
  // The package's own launcher finds the binary even where install scripts were blocked.
  const deno = createRequire(import.meta.url).resolve('deno/bin.cjs');
  node(deno, 'run', '-A', '--no-config', '--no-lock', '--unstable-webgpu', bundle, rejected);
  node('scripts/naga/on-dawn.js', rejected);
} catch (error) {
  // A child that failed has said why.
  if (!error.status) console.error(error);
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}

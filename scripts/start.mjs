// Runs the main job on the example data. Arguments go on to the command: npm start -- --backend webgpu
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { softwareAdapterEnvironment } from './browser.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isStale = ['src', 'shaders', 'wasm']
  .filter(changed)
  .some((folder) =>
    readdirSync(folder, { recursive: true }).some(
      (file) => changed(`${folder}/${file}`) > changed('dist/cli.js'),
    ),
  );
if (isStale) execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
mkdirSync('out', { recursive: true });

const given = process.argv.slice(2);
const isGiven = (flag) => given.some((word) => word.split('=')[0] === flag);
const usual = Object.entries({
  '--window': 'data/california.geojson',
  '--title': 'A week of earthquakes in California',
  '--out': 'out/earthquakes.png',
}).filter(([flag]) => !isGiven(flag));

// A machine without a GPU can still run the shaders, on Chromium's software adapter.
async function environment() {
  if (!/--backend[ =]webgpu/.test(given.join(' '))) return {};
  const probe = [
    'dist/cli.js',
    'intensity',
    '-',
    '--window',
    '0,0,1,1',
    '--bandwidth',
    '1',
    '--backend',
    'webgpu',
  ];
  return spawnSync(process.execPath, probe, { input: '0,0' }).status === 0
    ? {}
    : softwareAdapterEnvironment();
}

const command = ['dist/cli.js', 'map', 'data/earthquakes.csv', '--with-trend', ...usual.flat(), ...given];
const env = { ...process.env, ...(await environment()) };
process.exitCode = spawnSync(process.execPath, command, { stdio: 'inherit', env }).status ?? 1;

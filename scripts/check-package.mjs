// Installs the package outside the checkout, from `npm pack` and from a git URL, and runs the main job in
// Node, through the command, in a Vite app and from a plain script tag. The git URL gives the last commit.
// The packed one is also tried with tools that the project itself does not use.
import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'vite';
import { launchBrowser, serveFolder } from './browser.mjs';

const root = new URL('..', import.meta.url);
const fromRoot = (path) => fileURLToPath(new URL(path, root));
const shell = (command, cwd) =>
  execSync(command, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
const scratch = mkdtempSync(join(tmpdir(), 'lambdahat-'));

const sources = {
  pack: () => join(scratch, shell(`npm pack --silent --pack-destination "${scratch}"`, fromRoot('.')).trim()),
  git: () => `git+${root.href.replace(/\/$/, '')}#${shell('git rev-parse HEAD', fromRoot('.')).trim()}`,
};

async function inBrowser(folder, path) {
  const [server, browser] = [await serveFolder(folder), await launchBrowser()];
  try {
    const page = await browser.newPage();
    const failure = new Promise((_, reject) => page.on('pageerror', reject));
    await Promise.race([failure, page.goto(server.url + path)]);
    const finished = page.waitForFunction('globalThis.results', { timeout: 150_000 });
    return await (await Promise.race([failure, finished])).jsonValue();
  } finally {
    await browser.close();
    await server.close();
  }
}

const strict = '--strict --noEmit --target es2022 --module nodenext';

async function checkOtherTools(app, compare) {
  const run = (command) => execSync(`npx --no -- ${command}`, { cwd: app, stdio: 'inherit' });
  shell('npm install --no-audit --no-fund --prefer-offline vite@7 jest typescript@latest', app);
  for (const name of ['leaflet', 'maplibre-gl', 'apache-arrow']) {
    symlinkSync(fromRoot(`node_modules/${name}`), join(app, 'node_modules', name), 'junction');
  }
  run(`tsc ${strict} typed.ts typed.cts`);
  // What the declarations of these other packages hold is not ours to answer for.
  run(`tsc ${strict} --skipLibCheck typed-maps.ts`);
  console.log(`pack, TypeScript ${shell('npx --no -- tsc --version', app).trim()}: compiles`);
  run('jest --testRegex in-jest.cjs');

  // The page is the only setting: all that concerns workers is left as Vite has it.
  writeFileSync(
    join(app, 'vite.config.js'),
    `export default { build: { rollupOptions: { input: 'worker.html' } } };`,
  );
  run('vite build --logLevel error');
  compare('worker by Vite 7', await inBrowser(join(app, 'dist'), '/worker.html'), ['cpu', 'webgpu']);
  compare('one module', await inBrowser(app, '/one-module.html'), ['cpu']);
  compare('one classic script', await inBrowser(app, '/one-script.html'), ['cpu']);
}

async function check(name) {
  const app = join(scratch, name);
  cpSync(fromRoot('test/package/app'), app, { recursive: true });
  mkdirSync(join(app, 'public'));
  cpSync(fromRoot('data'), join(app, 'public'), { recursive: true });
  writeFileSync(join(app, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  shell(`npm install --no-audit --no-fund --prefer-offline "${sources[name]()}"`, app);

  const [expected] = JSON.parse(shell('node in-node.js', app));
  assert.equal(expected.points, 822);
  const compare = (how, results, backends) => {
    assert.deepEqual(
      results.map(({ backend }) => backend),
      backends,
    );
    for (const { points, bandwidth, pilotBandwidth, backend } of results) {
      assert.equal(points, expected.points);
      assert.ok(Math.abs(bandwidth / expected.bandwidth - 1) < 0.003, `${how}: bandwidth ${bandwidth}`);
      console.log(
        `${name}, ${how}, ${backend}: ${pilotBandwidth.toFixed(2)} km, then ${bandwidth.toFixed(2)} km`,
      );
    }
  };
  compare('Node', [expected], ['cpu']);

  const flags = '--window public/california.geojson --adaptive --out map.png --json';
  compare(
    'command',
    [JSON.parse(shell(`npx --no lambdahat intensity public/earthquakes.csv ${flags}`, app))],
    ['cpu'],
  );
  assert.equal(readFileSync(join(app, 'map.png'), 'latin1').slice(1, 4), 'PNG');

  await build({ root: app, logLevel: 'error' });
  compare('Vite', await inBrowser(join(app, 'dist'), '/'), ['cpu', 'webgpu']);
  compare('script tag', await inBrowser(app, '/plain.html'), ['cpu', 'webgpu']);

  execSync(
    `"${process.execPath}" "${fromRoot('node_modules/typescript/bin/tsc')}" ${strict} typed.ts typed.cts`,
    {
      cwd: app,
      stdio: 'inherit',
    },
  );
  console.log(`${name}, strict TypeScript: compiles`);
  if (name === 'pack') await checkOtherTools(app, compare);
}

try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sources))
    await check(name);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

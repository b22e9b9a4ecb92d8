import { execFileSync, execSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build as esbuild } from 'esbuild';
import { publint } from 'publint';
import { build } from 'vite';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../io/support.js';

const path = scratchFolder();
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
let tarball;

// The package is packed from a copy without its scripts, or `prepare` would rebuild dist/ under other tests.
beforeAll(() => {
  for (const entry of [...manifest.files, 'LICENSE']) cpSync(entry, path(entry), { recursive: true });
  path('package.json', JSON.stringify({ ...manifest, scripts: undefined }));
  tarball = path(execSync('npm pack --silent', { cwd: path(), encoding: 'utf8' }).trim());
});

test('publint finds nothing', async () => {
  const { messages } = await publint({
    pack: { tarball: Uint8Array.from(readFileSync(tarball)).buffer },
    strict: true,
  });
  expect(messages).toEqual([]);
});

test('the types resolve for every consumer of ES modules', () => {
  const report = execSync(`npx --no -- attw "${tarball}" --no-definitely-typed --format ascii`, {
    encoding: 'utf8',
  });
  expect(report).toMatch('lambdahat/simulate');
});

const hostsOfLayers = Object.keys(manifest.peerDependencies);

// Within the copy, the package's own name leads through its exports. There is no node_modules beside it.
test('require needs neither ES modules nor other packages, and its entries share one error class', () => {
  const script = path(
    'app.cjs',
    `const { intensity, LambdahatError, pointPattern } = require('lambdahat');
    const { readRaster, writeGeoTiff } = require('lambdahat/io');
    for (const entry of ['render', 'simulate', 'layers', 'maplibre']) require('lambdahat/' + entry);
    intensity(pointPattern([[1, 1], [2, 3]], { window: [0, 0, 4, 4] }), { multiscale: true, grid: { width: 4 } })
      .then((map) => readRaster(writeGeoTiff(map)))
      .then(({ width }) => readRaster('').catch((error) => console.log(width, error instanceof LambdahatError)));`,
  );
  expect(execFileSync(process.execPath, [script], { encoding: 'utf8' })).toMatch(/4.* .*true/);
  const files = readdirSync('dist/cjs').filter((file) => file.endsWith('.js'));
  expect(
    files.filter((file) => /\bimport\("\.\/[\w.-]+-\w{8}\.js/.test(readFileSync(`dist/cjs/${file}`, 'utf8'))),
  ).toEqual([]);
});

const bundle = (contents, options) =>
  esbuild({
    stdin: { contents, resolveDir: path() },
    nodePaths: [resolve('node_modules')],
    external: hostsOfLayers,
    bundle: true,
    format: 'esm',
    write: false,
    logLevel: 'silent',
    ...options,
  });

test('esbuild bundles every entry with no warning', async () => {
  const entries = Object.keys(manifest.exports).filter((entry) => !/dist|json/.test(entry));
  const contents = entries.map((entry, i) => `export * as entry${i} from 'lambdahat${entry.slice(1)}';`);
  // esbuild says little about what is in node_modules, so the copy outside it is the harder case.
  expect((await bundle(contents.join('\n'))).warnings).toEqual([]);
});

test('lambdahat/worker imports up front all that the core would load on demand', async () => {
  const { inputs } = (await bundle(`export * from 'lambdahat/worker';`, { metafile: true })).metafile;
  const importsOf = (files, kind) =>
    files.flatMap((file) =>
      inputs[file].imports.filter((each) => each.kind === kind).map((each) => each.path),
    );
  const files = Object.keys(inputs);
  const onDemand = importsOf(files, 'dynamic-import');
  expect(onDemand.length).toBeGreaterThan(5);
  const entry = files.filter((file) => file.endsWith('dist/worker.js'));
  expect(importsOf(entry, 'import-statement')).toEqual(expect.arrayContaining(onDemand));
});

test('the dependencies are just the packages that the build imports', () => {
  // These folders hold their packages, comments and all.
  const files = readdirSync('dist', { recursive: true }).filter((file) =>
    /^(?!assets|cjs|browser).*\.(js|d\.c?ts)$/.test(file),
  );
  const imports =
    /(?:^(?:import|export|\}).* from |\bimport\(|reference types=)["']((?:@[\w.-]+\/)?[a-z][\w:-]*)/gm;
  const provider = (name, file) =>
    /\.d\.c?ts$/.test(file) && existsSync(`node_modules/@types/${name}`) ? `@types/${name}` : name;
  const names = files
    .flatMap((file) =>
      [...readFileSync(`dist/${file}`, 'utf8').matchAll(imports)]
        .filter(([, name]) => !hostsOfLayers.includes(name))
        .map(([, name]) => provider(name, file)),
    )
    .filter((name) => !isBuiltin(name));
  expect([...new Set(names)].sort()).toEqual(Object.keys(manifest.dependencies).sort());
});

// The back ends and the rarer methods are separate chunks, which an app fetches when it first needs them.
test('an app that imports only pointPattern and intensity loads under 50 kB gzipped up front', async () => {
  const input = path(
    'app.js',
    `import { pointPattern, intensity } from 'lambdahat';
    globalThis.job = intensity(pointPattern([[1, 1], [2, 3], [3, 2]], { window: [0, 0, 4, 4] }), { adaptive: true });`,
  );
  const { output } = await build({
    configFile: false,
    logLevel: 'silent',
    resolve: { alias: { lambdahat: resolve(manifest.exports['.'].default) } },
    build: { write: false, modulePreload: false, assetsDir: '', rolldownOptions: { input } },
  });
  const chunks = new Map(output.map((chunk) => [chunk.fileName, chunk]));
  const withImports = (name) => [name, ...chunks.get(name).imports.flatMap(withImports)];
  const sizeOf = (names) =>
    [...new Set(names)].reduce((sum, name) => sum + gzipSync(chunks.get(name).code).length, 0);

  for (const [name, { code }] of chunks) path(name, `console.log(${JSON.stringify(name)});${code}`);
  const entry = output.find(({ isEntry }) => isEntry).fileName;
  const fetched = execFileSync(process.execPath, [path(entry)], { encoding: 'utf8' })
    .trim()
    .split('\n');
  const [upFront, onCpu, all] = [withImports(entry), fetched, chunks.keys()].map(sizeOf);
  console.log(
    `Gzipped bytes: ${upFront} up front, ${onCpu} after the main job in a box on the CPU, ${all} in all.`,
  );
  expect(upFront).toBeGreaterThan(10_000);
  expect(upFront).toBeLessThan(50_000);
});

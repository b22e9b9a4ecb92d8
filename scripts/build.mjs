// Writes dist/: the package's entry points, their declarations, the stand-alone core and the command.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { layerWorker } from './generate.mjs';

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const common = { bundle: true, format: 'esm', target: 'es2022', logLevel: 'warning', metafile: true };

/** The licences of the packages whose code was copied into the bundles. */
function licences(results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(
    inputs.flatMap((input) => input.match(/.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []),
  );
  return [...folders].sort().flatMap((folder) =>
    readdirSync(folder)
      .filter((file) => /^licen[cs]e/i.test(file))
      .map(
        (file) => `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`,
      ),
  );
}

rmSync('dist', { recursive: true, force: true });
const results = await Promise.all([
  build({
    ...common,
    entryPoints: {
      index: 'src/index.ts',
      io: 'src/io/index.ts',
      render: 'src/render/index.ts',
      simulate: 'src/simulate/index.ts',
      layers: 'src/layers/index.ts',
      maplibre: 'src/layers/maplibre/index.ts',
      deck: 'src/layers/deck/index.ts',
      leaflet: 'src/layers/leaflet/index.ts',
    },
    external: Object.keys({ ...dependencies, ...peerDependencies }),
    splitting: true,
    outdir: 'dist',
  }),
  build({ ...common, entryPoints: ['src/index.ts'], minify: true, outfile: 'dist/lambdahat.js' }),
  // The command holds the packages that it always needs: their hundreds of files are slow to load.
  build({
    ...common,
    entryPoints: ['src/cli/main.ts'],
    platform: 'node',
    mainFields: ['module', 'main'],
    external: ['geotiff', 'zstddec', 'webgpu'],
    banner: { js: '#!/usr/bin/env node' },
    outfile: 'dist/cli.js',
  }),
]);
chmodSync('dist/cli.js', 0o755);
writeFileSync('dist/layer-worker.js', layerWorker.code);
writeFileSync('dist/third-party-licences.txt', licences([...results, layerWorker]).join('\n\n'));
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
  stdio: 'inherit',
});

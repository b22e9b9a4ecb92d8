// Writes dist/: the package's entry points, their declarations, the files for pages with no bundler, and the command.
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { writeAssets } from './build/assets.mjs';
import { writeDeclarations } from './build/declarations.mjs';
import { writeCommonJs, writeModules } from './build/modules.mjs';
import { layerWorker } from './generate.mjs';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const [dependencies, peers] = [manifest.dependencies, manifest.peerDependencies].map(Object.keys);
const common = { bundle: true, format: 'esm', target: 'es2022', logLevel: 'warning', metafile: true };
const forPages = { ...common, minify: true };
const entryPoints = {
  index: 'src/index.ts',
  io: 'src/io/index.ts',
  render: 'src/render/index.ts',
  simulate: 'src/simulate/index.ts',
  layers: 'src/layers/index.ts',
  maplibre: 'src/layers/maplibre/index.ts',
  deck: 'src/layers/deck/index.ts',
  leaflet: 'src/layers/leaflet/index.ts',
};

const epsgNotice = `EPSG Geodetic Parameter Dataset

The codes and definitions of coordinate systems are derived from the EPSG Geodetic Parameter Dataset, © IOGP
(International Association of Oil & Gas Producers), by way of PROJ. They were converted to PROJ strings, and are not
the dataset itself. IOGP provides the data as is, with no warranty. Its terms of use: https://epsg.org/terms-of-use.html
`;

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
  writeModules({ ...common, entryPoints, external: [...dependencies, ...peers] }),
  writeAssets(forPages),
  writeCommonJs({ ...common, entryPoints, external: peers }),
  build({ ...forPages, entryPoints: ['src/index.ts'], outfile: 'dist/lambdahat.js' }),
  build({ ...forPages, entryPoints: ['src/all.ts'], outfile: 'dist/browser/all.js' }),
  build({
    ...forPages,
    entryPoints: ['src/all.ts'],
    format: 'iife',
    globalName: 'lambdahat',
    outfile: 'dist/browser/all.global.js',
  }),
  // In chunks, as the decoders of files are large and seldom needed.
  build({ ...forPages, entryPoints: { io: entryPoints.io }, splitting: true, outdir: 'dist/browser' }),
  // The command holds the packages that it always needs: their hundreds of files are slow to load.
  build({
    ...common,
    entryPoints: ['src/cli/main.ts'],
    platform: 'node',
    mainFields: ['module', 'main'],
    external: [
      'fflate',
      'geotiff',
      'hyparquet',
      'hyparquet-compressors',
      'lerc',
      'proj4',
      'saxes',
      'zstddec',
      'webgpu',
    ],
    banner: { js: '#!/usr/bin/env node' },
    outfile: 'dist/cli.js',
  }),
]);
chmodSync('dist/cli.js', 0o755);
writeFileSync('dist/layer-worker.js', layerWorker.code);
writeFileSync(
  'dist/third-party-licences.txt',
  [epsgNotice, ...licences([...results, layerWorker])].join('\n\n'),
);
writeDeclarations();

// The entry points, as ES modules and as CommonJS. Both share chunks, so that each has one copy of every class.
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build, transform } from 'esbuild';
import { assetOf, withAssetsForVite } from './assets.mjs';

/** esbuild imports some chunks for their side effects alone. They have none, and apps' bundlers warn of each. */
const withoutBareImports = (code) => code.replace(/^import "\.\/chunk-\w+\.js";\n/gm, '');

async function writeChunks(options, convert = (code) => code) {
  const result = await build({ ...options, splitting: true, write: false });
  mkdirSync(options.outdir, { recursive: true });
  for (const { path, text } of result.outputFiles)
    writeFileSync(path, await convert(withoutBareImports(text)));
  return result;
}

/** The chunks and packages that an entry loads on demand, however deep, by the paths that import them. */
function onDemand({ outputs }, name) {
  const [reached, paths] = [new Set([`dist/${name}.js`]), new Set()];
  for (const file of reached) {
    for (const { path, kind, external } of outputs[file].imports) {
      if (!external) reached.add(path);
      if (kind === 'dynamic-import') paths.add(external ? path : `./${basename(path)}`);
    }
  }
  return [...paths];
}

// Vite 7 and earlier cannot split a worker's code. A bundler has nothing to split off from the two entries below, as
// they also import up front what they would load on demand.
function holding(name, paths) {
  const imports = paths.map((path, i) => `import * as part${i} from '${path}';\n`).join('');
  return `${imports}export * from './${name}.js';\nconst parts = [${paths.map((_, i) => `part${i}`).join(', ')}];\n`;
}

const coreForWorkers = (paths) =>
  `${holding('index', paths)}globalThis[Symbol.for('lambdahat.parts')] = parts;\n`;

/** The parts hang on the readers, so that an app that only writes files leaves them out. */
function ioForWorkers(paths) {
  const readers = ['matchWindow', 'readFields', 'readPoints', 'readRaster', 'readWindow'];
  const exports = readers.map(
    (name) => `export const ${name} = /* @__PURE__ */ Object.assign(io.${name}, { parts });\n`,
  );
  return `import * as io from './io.js';\n${holding('io', paths)}${exports.join('')}`;
}

export async function writeModules(options) {
  const result = await writeChunks({ ...options, outdir: 'dist' }, withAssetsForVite);
  writeFileSync('dist/worker.js', coreForWorkers(onDemand(result.metafile, 'index')));
  const smallParts = onDemand(result.metafile, 'io').filter((path) => !assetOf(path));
  writeFileSync('dist/worker-io.js', ioForWorkers(smallParts));
  return result;
}

/** Jest can neither require an ES module nor call import(), so `options` must leave out no such package. */
export async function writeCommonJs(options) {
  const asCommonJs = { format: 'cjs', platform: 'node', supported: { 'dynamic-import': false } };
  const convert = async (code) => (await transform(code, asCommonJs)).code;
  const result = await writeChunks({ ...options, outdir: 'dist/cjs' }, convert);
  writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
  return result;
}

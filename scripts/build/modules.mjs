// The entry points, as ES modules and as CommonJS. Both share chunks, so that each has one copy of every class.
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build, transform } from 'esbuild';

/** esbuild imports some chunks for their side effects alone. They have none, and apps' bundlers warn of each. */
const withoutBareImports = (code) => code.replace(/^import "\.\/chunk-\w+\.js";\n/gm, '');

async function writeChunks(options, convert = (code) => code) {
  const result = await build({ ...options, splitting: true, write: false });
  mkdirSync(options.outdir, { recursive: true });
  for (const { path, text } of result.outputFiles)
    writeFileSync(path, await convert(withoutBareImports(text)));
  return result;
}

/** Only `readRaster` loads these, and geotiff.js splits its own code, so holding them would gain nothing. */
const rasterPackages = ['geotiff', 'lerc', 'zstddec'];

/**
 * An entry, holding on to every chunk that it would load on demand. A bundler then has nothing to split off, which
 * Vite 7 and earlier cannot do in a worker.
 */
function workerEntry({ outputs }, name) {
  const [reached, onDemand] = [new Set([`dist/${name}.js`]), new Set()];
  for (const file of reached) {
    for (const { path, kind, external } of outputs[file].imports) {
      if (!external) reached.add(path);
      if (kind === 'dynamic-import' && !rasterPackages.includes(path))
        onDemand.add(external ? path : `./${basename(path)}`);
    }
  }
  const parts = [...onDemand].map((path, i) => [`part${i}`, path]);
  return [
    ...parts.map(([part, path]) => `import * as ${part} from '${path}';`),
    `export * from './${name}.js';`,
    `globalThis[Symbol.for('lambdahat.parts.${name}')] = [${parts.map(([part]) => part).join(', ')}];\n`,
  ].join('\n');
}

export async function writeModules(options) {
  const result = await writeChunks({ ...options, outdir: 'dist' });
  writeFileSync('dist/worker.js', workerEntry(result.metafile, 'index'));
  writeFileSync('dist/worker-io.js', workerEntry(result.metafile, 'io'));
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

// Embeds shaders/*.wgsl and the WebAssembly built from wasm/ as modules in src/generated, with the layouts of the
// shaders' structs and the types of the WebAssembly's exports, so that neither is written out by hand.
// Then embeds the layers' worker, which holds both.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';
import { structLayout } from './wgsl-layout.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const camelCase = (name) => name.replace(/-(.)/g, (_, letter) => letter.toUpperCase());

const readShader = (path) =>
  readFileSync(`shaders/${path}`, 'utf8')
    .replace(/\r/g, '')
    .replace(/ *\/\/.*/g, '')
    .replace(/^ +/gm, '');

// A shader is the body of a template: `${name}` and `#if ${name}` read the variant's field of that name,
// and `#include "file.wgsl"` pastes a file from shaders/include.
function templateOf(source) {
  const body = source
    .replace(/\$\{(\w+)\}/g, '${variant.$1}')
    .replace(/#include "(.+)\.wgsl"/g, (_, name) => `\${${camelCase(name)}(variant)}`);
  return `(${body.includes('variant') ? 'variant: Variant' : ''}): string => wgsl\`${body}\``;
}

function embedInclude(file) {
  const template = templateOf(readShader(`include/${file}`));
  return `const ${camelCase(file.replace('.wgsl', ''))}: Template = ${template};`;
}

function embedShader(file) {
  const [name, source] = [file.replace('.wgsl', ''), readShader(file)];
  const { fields } = structLayout(source, 'Params', file);
  const types = fields.map(({ name, plain }) => `${name}: ${plain ? 'number' : 'readonly number[]'}`);
  const uniform = Object.fromEntries(fields.map(({ name, offset, float }) => [name, { offset, float }]));
  return `export const ${camelCase(name)}: Shader<{ ${types.join('; ')} }> = {
  label: '${name.replaceAll('-', ' ')}',
  uniform: ${JSON.stringify(uniform)},
  code: ${templateOf(source)},
};`;
}

function writeShaders() {
  const filesIn = (folder) =>
    readdirSync(folder)
      .filter((file) => file.endsWith('.wgsl'))
      .sort();
  const header = `// @ts-expect-error The package ships no types.
import { wgsl } from 'wgsl-preprocessor/wgsl-preprocessor.js';
export type Variant = Readonly<Record<string, string | number | boolean>>;
export type Template = (variant: Variant) => string;
export interface Shader<Params> {
  readonly label: string;
  /** Where each field of the shader's Params lies, in 32-bit words. */
  readonly uniform: Readonly<Record<keyof Params, { offset: number; float: boolean }>>;
  readonly code: Template;
}`;
  const modules = [...filesIn('shaders/include').map(embedInclude), ...filesIn('shaders').map(embedShader)];
  writeFileSync('src/generated/shaders.ts', [header, ...modules, ''].join('\n'));
}

/** Plain constants, which TypeScript and AssemblyScript both read. */
function writeNodeLayout() {
  const { fields, length } = structLayout(readShader('include/node.wgsl'), 'Node', 'node.wgsl');
  const constants = [...fields, { name: 'deviceLength', offset: length }];
  const lines = constants.map(({ name, offset }) => `export const ${name} = ${offset};\n`);
  writeFileSync('src/generated/node-layout.ts', lines.join(''));
}

/** The members of an interface for what wasm/index.ts exports. */
function exportTypes() {
  const typeOf = (type) => (type === 'bool' ? 'boolean' : type === 'void' ? type : 'number');
  const exports = readFileSync('wasm/index.ts', 'utf8').matchAll(/export \{([^}]+)\} from '(.+)'/g);
  return [...exports].flatMap(([, names, file]) => {
    const source = readFileSync(`wasm/${file}.ts`, 'utf8');
    return names.match(/\w+/g).map((name) => {
      const signature = source.match(new RegExp(`export function (${name}\\([^)]*\\): \\w+)`))?.[1];
      if (!signature) return `readonly ${name}: WebAssembly.Global;`;
      return `${signature.replace(/\s+/g, ' ').replace(/: (\w+)/g, (_, type) => `: ${typeOf(type)}`)};`;
    });
  });
}

async function writeWasm() {
  let binary;
  const flags =
    '-O3 --noAssert --enable simd --runtime stub --use abort= --initialMemory 2 --disableWarning 112 -o loops.wasm';
  const { error, stderr } = await asc.main(['wasm/index.ts', ...flags.split(' ')], {
    // AssemblyScript's decorators on functions are not TypeScript, so the source keeps them in comments.
    readFile: (file) =>
      existsSync(file) ? readFileSync(file, 'utf8').replaceAll('// @inline', '@inline') : null,
    writeFile: (_, contents) => void (binary = contents),
  });
  if (error) throw new Error(stderr.toString());
  const base64 = Buffer.from(binary).toString('base64');
  const members = ['readonly memory: WebAssembly.Memory;', ...exportTypes()].join('\n  ');
  const types = `export interface Loops {\n  ${members}\n}\n`;
  writeFileSync('src/generated/wasm.ts', `${types}export const wasmBase64: string = '${base64}';\n`);
}

/** The worker is one string, so nothing in it loads on demand. These readers and the EPSG table would double it. */
const withoutBinaryFormats = {
  name: 'without-binary-formats',
  setup(bundler) {
    const filter = /io[\\/](formats[\\/](parquet|geopackage|xlsx)|crs[\\/]definitions)\.ts$/;
    const message =
      'A layer reads text files in longitude and latitude. Read this one with lambdahat/io, and pass on the result.';
    const contents = `import { invalidFile } from '../read/file.js'; throw invalidFile('${message}');`;
    bundler.onLoad({ filter }, () => ({ contents }));
  },
};

/** The layers start their worker from a string, which needs nothing of a bundler. */
async function writeLayerWorker() {
  const { outputFiles, metafile } = await build({
    entryPoints: ['src/layers/worker/main.ts'],
    bundle: true,
    minify: true,
    format: 'iife',
    plugins: [withoutBinaryFormats],
    target: 'es2022',
    write: false,
    metafile: true,
  });
  const code = outputFiles[0].text;
  writeFileSync(
    'src/generated/layer-worker.ts',
    `export const workerCode: string = ${JSON.stringify(code)};\n`,
  );
  return { code, metafile };
}

mkdirSync('src/generated', { recursive: true });
writeShaders();
writeNodeLayout();
await writeWasm();
export const layerWorker = await writeLayerWorker();

// Embeds shaders/*.wgsl and the WebAssembly built from wasm/ as modules in src/generated.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const camelCase = (name) => name.replace(/-(.)/g, (_, letter) => letter.toUpperCase());

// A shader is the body of a template: `${name}` and `#if ${name}` read the variant's field of that name,
// and `#include "file.wgsl"` pastes a file from shaders/include.
function embedShader(file) {
  const read = (path) =>
    readFileSync(`shaders/${path}`, 'utf8')
      .replace(/\r/g, '')
      .replace(/ *\/\/.*/g, '')
      .replace(/^ +/gm, '');
  const template = read(file).replace(/\$\{(\w+)\}/g, '${variant.$1}');
  const included = template.replace(/#include "(.+)\.wgsl"/g, (_, name) => `\${${camelCase(name)}(variant)}`);
  const name = camelCase(file.replace(/^include\/|\.wgsl$/g, ''));
  const parameter = included.includes('variant') ? 'variant' : '';
  return `export const ${name}: Shader = (${parameter}) => wgsl\`${included}\`;`;
}

function writeShaders() {
  const files = readdirSync('shaders', { recursive: true })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => file.endsWith('.wgsl'));
  const header = `// @ts-expect-error The package ships no types.
import { wgsl } from 'wgsl-preprocessor/wgsl-preprocessor.js';
export type Variant = Readonly<Record<string, string | number | boolean>>;
export type Shader = (variant: Variant) => string;`;
  writeFileSync('src/generated/shaders.ts', [header, ...files.sort().map(embedShader), ''].join('\n'));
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
  writeFileSync('src/generated/wasm.ts', `export const wasmBase64: string = '${base64}';\n`);
}

mkdirSync('src/generated', { recursive: true });
if (existsSync('shaders')) writeShaders();
if (existsSync('wasm')) await writeWasm();

// The declarations, for ES modules and for CommonJS.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

const reference = /^\/\/\/ <reference types="@webgpu\/types".*\n/m;

// TypeScript 6 declares WebGPU itself, and @webgpu/types clashes with that, so only earlier versions are led to it.
// The empty interfaces merge with either, and stand in where there is neither.
const webGpuFiles = {
  'webgpu.d.cts': `import './webgpu-types';
declare global {
  interface GPUDevice {}
  interface GPUTexture {}
}
`,
  'webgpu-types/package.json': JSON.stringify({
    types: 'built-in.d.ts',
    typesVersions: { '<6': { 'built-in.d.ts': ['from-package.d.ts'] } },
  }),
  'webgpu-types/built-in.d.ts': 'export {};\n',
  'webgpu-types/from-package.d.ts': '/// <reference types="@webgpu/types" />\nexport {};\n',
};

function redirectWebGpu(folder) {
  const files = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  for (const file of files.filter((each) => each.endsWith('.d.ts'))) {
    const text = readFileSync(file, 'utf8');
    const path = relative(dirname(file), 'dist/types/webgpu.d.cts').replaceAll(sep, '/');
    if (reference.test(text))
      writeFileSync(file, text.replace(reference, `/// <reference path="${path}" />\n`));
  }
}

export function writeDeclarations() {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
    stdio: 'inherit',
  });
  cpSync('dist/types', 'dist/cjs/types', { recursive: true });
  ['dist/types', 'dist/cjs/types'].forEach(redirectWebGpu);
  mkdirSync('dist/types/webgpu-types');
  for (const [name, text] of Object.entries(webGpuFiles)) writeFileSync(`dist/types/${name}`, text);
}

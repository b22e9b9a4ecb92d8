// Writes dist/: the package's entry points, their declarations, the stand-alone core and the command.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import './generate.mjs';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const common = { bundle: true, format: 'esm', target: 'es2022', logLevel: 'warning' };
const external = Object.keys(dependencies);

rmSync('dist', { recursive: true, force: true });
await build({
  ...common,
  entryPoints: {
    index: 'src/index.ts',
    io: 'src/io/index.ts',
    render: 'src/render/index.ts',
    simulate: 'src/simulate/index.ts',
  },
  external,
  splitting: true,
  outdir: 'dist',
});
await build({ ...common, entryPoints: ['src/index.ts'], minify: true, outfile: 'dist/lambdahat.js' });
await build({
  ...common,
  entryPoints: ['src/cli/main.ts'],
  platform: 'node',
  external: [...external, 'webgpu'],
  banner: { js: '#!/usr/bin/env node' },
  outfile: 'dist/cli.js',
});
chmodSync('dist/cli.js', 0o755);
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
  stdio: 'inherit',
});

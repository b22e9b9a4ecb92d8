import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Imports point down this list, or stay within a row.
const layers = [
  ['cli'],
  ['io', 'render'],
  ['simulate', 'inference'],
  ['estimators', 'bandwidth'],
  ['engine'],
  ['pattern', 'kernels', 'raster'],
  ['support'],
];
const firstCoreLayer = 2;
const hostGlobals = ['document', 'window', 'process', 'Buffer', 'require', 'ImageData', 'OffscreenCanvas'];

function layerRules(folders, depth) {
  const above = layers.slice(0, depth).flat();
  const patterns = [
    { regex: `^(\\.\\./)+((${above.join('|')})/|index\\.js$)`, message: 'Imports point down the layers.' },
    { regex: '^node:', message: 'Only src/cli may depend on Node.' },
  ];
  return {
    files: folders.map((folder) => `src/${folder}/**/*.ts`),
    rules: {
      ...(depth > 0 && { 'no-restricted-imports': ['error', { patterns }] }),
      ...(depth >= firstCoreLayer && { 'no-restricted-globals': ['error', ...hostGlobals] }),
    },
  };
}

export default defineConfig(
  { ignores: ['**/dist', '**/node_modules', 'src/generated', 'out'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['src/**/*.ts', 'demo/**/*.ts', 'wasm/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  layers.map(layerRules),
);

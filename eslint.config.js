import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// A folder imports only from those after it, so no circle between folders can form.
const layers = [
  'cli',
  'layers',
  'io',
  'render',
  'inference',
  'simulate',
  'estimators',
  'bandwidth',
  'model',
  'engine',
  'pairs',
  'raster',
  'pattern',
  'kernels',
  'geometry',
  'support',
];
const firstCoreLayer = layers.indexOf('inference');
const hostGlobals = ['document', 'window', 'process', 'Buffer', 'require', 'ImageData', 'OffscreenCanvas'];

function layerRules(folder, depth) {
  const above = layers.slice(0, depth);
  const upwards = `^(\\.\\.\\u002f)+((${above.join('|')})\\u002f|index\\.js$)`;
  const message = 'Imports point down the layers.';
  const patterns = [
    { regex: upwards, message },
    { regex: '^node:', message: 'Only src/cli may depend on Node.' },
  ];
  return {
    files: [`src/${folder}/**/*.ts`],
    rules: {
      ...(depth > 0 && {
        'no-restricted-imports': ['error', { patterns }],
        // The rule above does not see import().
        'no-restricted-syntax': [
          'error',
          { selector: `ImportExpression[source.value=/${upwards}/]`, message },
        ],
      }),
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

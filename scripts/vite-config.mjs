// What the demo and the examples share: they import 'lambdahat' as an app would, but get it from src/.
import { fileURLToPath } from 'node:url';

const project = fileURLToPath(new URL('..', import.meta.url));

export const pageConfig = {
  // Relative, so that a build works from any folder of any host.
  base: './',
  resolve: {
    alias: [
      { find: /^lambdahat$/, replacement: `${project}src/index.ts` },
      { find: /^lambdahat\/(maplibre|deck|leaflet)$/, replacement: `${project}src/layers/$1/index.ts` },
      { find: /^lambdahat\/(\w+)$/, replacement: `${project}src/$1/index.ts` },
    ],
  },
  server: { fs: { allow: [project] } },
  worker: { format: 'es' },
  build: { chunkSizeWarningLimit: 1500 },
};

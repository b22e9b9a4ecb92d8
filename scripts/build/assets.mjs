// The large parts of the readers, each as one file that imports nothing. Vite copies such a file as an asset, which
// a worker can load on demand where Vite 7 would refuse a chunk. Other bundlers and Node take the packages themselves.
import { build } from 'esbuild';

const sources = {
  'epsg-definitions': './src/io/crs/epsg-definitions.ts',
  geotiff: 'geotiff',
  hyparquet: 'hyparquet/src/index.js',
  'hyparquet-compressors': 'hyparquet-compressors',
  lerc: 'lerc',
  proj4: 'proj4',
  zstddec: 'zstddec',
};

/** The name of the asset that stands for a package or a chunk, if one does. */
export const assetOf = (path) =>
  Object.keys(sources).find((name) => path === sources[name] || path.startsWith(`./${name}-`));

/** Vite replaces these by constants, and so drops the other branch. */
const isViteBuild = 'import.meta.env?.PROD && import.meta.env?.SSR === false';

export const withAssetsForVite = (code) =>
  code.replace(/\bimport\("([^"]+)"\)/g, (call, path) => {
    if (!assetOf(path)) return call;
    const url = `new URL("./assets/${assetOf(path)}.js", import.meta.url).href`;
    return `(${isViteBuild} ? import(/* @vite-ignore */ /* webpackIgnore: true */ ${url}) : ${call})`;
  });

export const writeAssets = (options) => build({ ...options, entryPoints: sources, outdir: 'dist/assets' });

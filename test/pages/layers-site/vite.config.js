import { mergeConfig } from 'vite';
import { pageConfig } from '../../../scripts/vite-config.mjs';

export default mergeConfig(pageConfig, { build: { minify: false, chunkSizeWarningLimit: 5000 } });

import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { mergeConfig } from 'vite';
import { pageConfig } from '../scripts/vite-config.mjs';

const folder = fileURLToPath(new URL('.', import.meta.url));
const pages = readdirSync(folder).filter((file) => file.endsWith('.html'));

export default mergeConfig(pageConfig, {
  build: { rolldownOptions: { input: pages.map((page) => folder + page) } },
  // The search for dependencies does not look inside workers.
  optimizeDeps: { entries: ['*.js', '!vite.config.js'] },
});

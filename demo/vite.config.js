import { mergeConfig } from 'vite';
import { pageConfig } from '../scripts/vite-config.mjs';

// The search for dependencies does not look inside workers.
export default mergeConfig(pageConfig, { optimizeDeps: { entries: ['index.html', 'src/worker/main.ts'] } });

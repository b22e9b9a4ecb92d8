export { pageConfig as default } from '../../../scripts/vite-config.mjs';

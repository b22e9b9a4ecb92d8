// The entry point of the bundle that Node and the browser share.
export { cases, sizeOf } from './cases/index.js';
export { measure } from './measure.js';
export { markdown, summary } from './report.js';

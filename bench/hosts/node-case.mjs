// Measures one case in a process of its own, so that the peak memory is that case's: node-case.mjs ID [quick]
import { measure } from '../dist/suite.js';
import { peakMegabytesOf } from './memory.mjs';

const [id, quick] = process.argv.slice(2);
// On Linux, maxRSS starts at the parent's.
const peakMegabytes = () => peakMegabytesOf(process.pid) ?? (process.resourceUsage().maxRSS * 1024) / 1e6;
try {
  console.log(JSON.stringify(await measure(id, { quick: quick !== undefined, peakMegabytes })));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}

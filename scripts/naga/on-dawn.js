// Some combinations of a shader's fields make no sense, and are never asked for. Dawn rejects those too.
// A variant that Dawn takes and naga does not is a fault.
import { readFileSync } from 'node:fs';
import { create } from 'webgpu';
import { faultIn, requireRejection } from './compile.js';

const gpu = create([]);
const device = await (await gpu.requestAdapter()).requestDevice();
const rejected = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const verdicts = await Promise.all(rejected.map(({ code }) => faultIn(device, code)));
const disputed = rejected.filter((_, i) => !verdicts[i]);
for (const { name, fault } of disputed.slice(0, 5))
  console.error(`Dawn takes ${name}, but naga does not:\n${fault}`);
await requireRejection(device);
console.log(
  `Dawn rejects ${rejected.length - disputed.length} of the ${rejected.length} combinations that naga rejects.`,
);
device.destroy();
process.exit(disputed.length > 0 ? 1 : 0);

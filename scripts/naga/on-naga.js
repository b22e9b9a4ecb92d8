// Runs under deno: the main jobs, then every variant of every shader. Those that naga rejects go to a file.
/* global Deno */
import * as shaders from '../../src/generated/shaders.ts';
import { faultIn, requireRejection } from './compile.js';
import { runJobs } from './jobs.js';
import { requireValues, variantsOf } from './variants.js';

const adapter = await navigator.gpu.requestAdapter();
if (!adapter) throw new Error('deno found no WebGPU adapter.');
const device = await adapter.requestDevice();
requireValues(Deno.readTextFileSync('src/generated/shaders.ts'));

// Each template notes the variants that the jobs ask of it.
const templates = Object.values(shaders).map((shader) => {
  const [template, used] = [shader.code, []];
  shader.code = (variant) => template(used[used.push(variant) - 1]);
  return { label: shader.label, template, used };
});
await runJobs(device, console.log);

const [rejected, validLines] = [[], new Set()];
for (const { label, template, used } of templates) {
  const variants = variantsOf(template, used);
  const nameOf = (variant) => `"${label}" with ${JSON.stringify(variant)}`;
  const missed = used.find((variant) => !variants.has(template(variant)));
  if (missed) throw new Error(`A job ran ${nameOf(missed)}, which scripts/naga/variants.js does not cover.`);

  let valid = 0;
  for (const [code, variant] of variants) {
    const fault = await faultIn(device, code);
    if (fault) rejected.push({ name: nameOf(variant), code, fault });
    else for (const line of code.split('\n')) validLines.add(line);
    valid += Number(!fault);
  }
  console.log(`${label}: ${valid} valid variants`);
}
// A senseless combination has no line of its own, whereas a broken branch does.
const broken = rejected.find(({ code }) => code.split('\n').some((line) => !validLines.has(line)));
if (broken) throw new Error(`Some lines of ${broken.name} are in no valid variant:\n${broken.fault}`);
await requireRejection(device);
Deno.writeTextFileSync(Deno.args[0], JSON.stringify(rejected));

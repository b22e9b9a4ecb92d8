import { execSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import { serveFolder } from '../scripts/browser.mjs';
import { folder, hosts } from './hosts/hosts.mjs';

const usage = `Usage: npm run bench -- [options]

  --only REGEX      run the cases whose names match, such as '^(fixed|slider)'
  --hosts LIST      where to run, of node,browser,R (default: all; R joins if it is installed)
  --quick           small patterns, once each: shows that everything runs, and judges no time
  --markdown FILE   also write the tables to this file
  --list            print the names of the cases
  --serve           serve the benchmark as a page, for a browser with a real GPU`;

function readOptions() {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }];
  const { values } = parseArgs({
    options: { only: text, hosts: text, markdown: text, quick: flag, list: flag, serve: flag, help: flag },
  });
  const names = values.hosts?.split(',') ?? Object.keys(hosts);
  const unknown = names.find((name) => !Object.hasOwn(hosts, name));
  if (unknown !== undefined)
    throw new Error(`There is no host "${unknown}". Choose from ${Object.keys(hosts).join(', ')}.`);
  const markdown = values.markdown && resolve(values.markdown);
  if (markdown && !existsSync(dirname(markdown))) throw new Error(`There is no folder ${dirname(markdown)}.`);
  return { ...values, only: new RegExp(values.only ?? ''), hosts: names, markdown };
}

function installPeers() {
  const { dependencies } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  if (Object.keys(dependencies).every((name) => existsSync(join(folder, 'node_modules', name)))) return;
  console.error('Installing the peers in bench/node_modules');
  // gpu.js would otherwise compile a native OpenGL binding, which the browser does not need.
  execSync('npm ci --ignore-scripts --no-audit --no-fund', { cwd: folder, stdio: ['ignore', 2, 2] });
}

/** Bundles the cases with the library's source, since the sweep alone is not in the public API. */
async function bundle() {
  await import('../scripts/generate.mjs');
  rmSync(join(folder, 'dist'), { recursive: true, force: true });
  await build({
    entryPoints: ['suite.js', 'page.js'],
    absWorkingDir: folder,
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'es2022',
    loader: { '.wgsl': 'text', '.csv': 'text' },
    logLevel: 'error',
  });
  return import('./dist/suite.js');
}

async function runCases(suite, chosen, quick) {
  const versions = new Map();
  const results = [];
  for (const { subject, host } of chosen) {
    const tool = subject.needs ?? host;
    const result = { id: subject.id, host };
    try {
      if (!versions.has(tool)) versions.set(tool, await hosts[host].version(subject));
      if (!versions.get(tool)) continue;
      Object.assign(result, await hosts[host].measure(subject, suite.sizeOf(subject, quick), quick));
    } catch (error) {
      result.failure = error.message.split('\n')[0];
    }
    results.push(result);
    console.error(suite.summary(result));
  }
  const tools = [...versions].map(([tool, version]) => version ?? `${tool} is not installed`);
  return { results, facts: [`${availableParallelism()} cores of ${cpus()[0]?.model.trim()}`, ...tools] };
}

async function main() {
  const options = readOptions();
  if (options.help) return console.log(usage);
  installPeers();
  const suite = await bundle();
  if (options.serve)
    return console.log(`Open ${(await serveFolder(folder)).url} in a browser. Ctrl+C stops the server.`);

  const chosen = suite.cases
    .filter(({ id }) => options.only.test(id))
    .flatMap((subject) =>
      subject.hosts.filter((host) => options.hosts.includes(host)).map((host) => ({ subject, host })),
    );
  if (chosen.length === 0) throw new Error('No case matches. --list prints their names.');
  if (options.list) return chosen.forEach(({ subject, host }) => console.log(`${subject.id} (${host})`));

  const { results, facts } = await runCases(suite, chosen, options.quick);
  const report = suite.markdown(results, facts, options.quick);
  console.log(`\n${report}`);
  if (options.markdown) writeFileSync(options.markdown, report);
  if (results.some(({ failure }) => failure)) process.exitCode = 1;
}

await main().catch((error) => {
  console.error(`${error.message}\n\n${usage}`);
  process.exitCode = 1;
});

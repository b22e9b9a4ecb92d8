// Repeats the published simulation studies through the built package, and writes the tables of reproduce/README.md.
//
//   npm run reproduce -- [--resume] [--seconds N] [STUDY …]
//
// Every run is seeded, and is saved in out/reproduce. --resume goes on from what is there, and --seconds stops
// early, with the exit code 3. A study's tables are written once it is complete.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';

const names = [
  'van-lieshout',
  'log-gaussian-cox',
  'covariates',
  'dtfe-line',
  'selectors',
  'searches',
  'multiscale',
  'held-out',
];
const folder = new URL('../out/reproduce/', import.meta.url);
const page = new URL('README.md', import.meta.url);

function fail(message) {
  console.error(message);
  process.exit(2);
}

function readArguments() {
  try {
    return parseArgs({
      options: { resume: { type: 'boolean' }, seconds: { type: 'string' } },
      allowPositionals: true,
    });
  } catch (error) {
    return fail(error.message);
  }
}

function replaceFile(url, text) {
  const draft = new URL(`${url.href}.draft`);
  writeFileSync(draft, text);
  renameSync(draft, url);
}

const fileOf = (name) => new URL(`${name}.json`, folder);
const saved = (name) => (existsSync(fileOf(name)) ? JSON.parse(readFileSync(fileOf(name), 'utf8')) : {});
const studyOf = (name) => import(`./studies/${name}.mjs`);

/** Adds runs to `records`, which holds a list for each cell. False if time ran out first. */
async function runStudy(name, records, deadline) {
  for (const cell of (await studyOf(name)).cells) {
    const done = (records[cell.name] ??= []);
    if (done.length >= cell.runs) continue;
    while (done.length < cell.runs && performance.now() < deadline)
      done.push(await cell.measure(done.length));
    replaceFile(fileOf(name), JSON.stringify(records));
    console.error(`${name}: ${cell.name}: ${done.length} of ${cell.runs} runs`);
    if (done.length < cell.runs) return false;
  }
  return true;
}

async function writeTables(results) {
  let text = readFileSync(page, 'utf8');
  const complete = new Set();
  for (const name of names) {
    const { cells, tables, needs = [] } = await studyOf(name);
    const isDone = cells.every((cell) => results[name][cell.name]?.length >= cell.runs);
    if (!isDone || !needs.every((other) => complete.has(other))) {
      console.error(
        `The tables of ${name} are left as they are: it is not complete, or one that it needs is not.`,
      );
      continue;
    }
    complete.add(name);
    for (const [marker, markdown] of Object.entries(tables(results))) {
      const place = new RegExp(`(<!-- table: ${marker} -->)[^]*?(<!-- end -->)`);
      if (!place.test(text)) fail(`reproduce/README.md has no <!-- table: ${marker} --> … <!-- end -->.`);
      text = text.replace(place, (_, start, end) => `${start}\n\n${markdown}\n\n${end}`);
      console.log(`${marker}\n\n${markdown}\n`);
    }
  }
  replaceFile(page, await format(text, { ...(await resolveConfig(page)), parser: 'markdown' }));
}

const { values: options, positionals } = readArguments();
const unknown = positionals.find((name) => !names.includes(name));
if (unknown) fail(`There is no study "${unknown}". The studies are ${names.join(', ')}.`);
const deadline = 1000 * Number(options.seconds ?? Infinity);
if (!(deadline > 0)) fail('--seconds must be a positive number.');
if (!existsSync(new URL('../dist/simulate.js', import.meta.url)))
  fail('Build the package first: npm run build');

mkdirSync(folder, { recursive: true });
const chosen = positionals.length > 0 ? positionals : names;
if (!options.resume) for (const name of chosen) replaceFile(fileOf(name), '{}');
const results = Object.fromEntries(names.map((name) => [name, saved(name)]));
for (const name of chosen) {
  if (await runStudy(name, results[name], deadline)) continue;
  console.error('Time is up. Go on with --resume.');
  process.exit(3);
}
await writeTables(results);

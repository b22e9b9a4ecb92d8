import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { parseArguments } from '../../src/cli/arguments.js';
import { commands } from '../../src/cli/commands/index.js';
import { commandHelp } from '../../src/cli/help.js';
import { writeFiles } from '../../src/cli/output-files.js';
import { scratchFolder } from '../io/support.js';
import { expectClose } from '../support/compare.js';
import { cli, lambdahat, report } from './support.js';

const path = scratchFolder();
const cwd = path();
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
path('p.csv', 'x,y,kind\n1,1,a\n2,3,b\n3,2,a\n');
path('both.csv', 'x,y,lon,lat\n1,2,3,4\n');
path('ring.csv', 'u,v\n0,0\n4,0\n4,4\n');
const job = 'intensity p.csv --window 0,0,4,4 --width 8';

describe.concurrent('help', () => {
  test('lists every command, and the version is printed', async () => {
    const { status, stdout } = await lambdahat('--help');
    expect(status).toBe(0);
    for (const name of commands.keys()) expect(stdout).toMatch(`\n  ${name} `);
    expect((await lambdahat('k -h')).stdout).toBe(`${commandHelp('k', commands.get('k'))}\n`);
    expect((await lambdahat('--version')).stdout).toBe(`${manifest.version}\n`);
  });

  test.each([...commands])('has examples of %s that parse', (name, command) => {
    expect(command.examples.length).toBeGreaterThan(0);
    for (const example of command.examples) parseArguments(name, command, example.split(' '));
  });
});

test.concurrent.each([
  ['', 2, /Name a command/],
  ['intensty p.csv', 2, /Did you mean intensity/],
  ['heatmap p.csv', 2, /Did you mean map\?/],
  ['draw p.csv', 2, /"draw". Choose from map, intensity, bandwidth, /],
  [`${job} --radius 1`, 2, /takes no --radius. Did you mean --bandwidth\?/],
  [`${job} --colour red`, 2, /"--colour". Choose from --bandwidth, /],
  ['simulate poison', 2, /Did you mean poisson/],
  ['intensity', 2, /needs a file of points/],
  [`${job} --bandwith 1`, 2, /"--bandwith". Did you mean --bandwidth\?/],
  [`${job} --simulations 9`, 2, /intensity takes no --simulations/],
  [`${job} --finest=-1`, 1, /--finest must be a positive number/],
  [`${job} --multiscale --adaptive`, 1, /--adaptive cannot go with --multiscale.* set --finest\./],
  ['map p.csv --window 0,0,4,4 --hold-out period', 1, /--period/],
  [`${job} --bandwidth --json`, 2, /--bandwidth needs a value/],
  [`${job} --bandwidth 1,5`, 2, /one number, with a decimal point/],
  [`${job} --kernel gausian`, 2, /Did you mean "gaussian"/],
  [`${job} --out map.jpg`, 2, /must end in one of .png/],
  ['types p.csv --window 0,0,4,4 --type kind --out t.asc', 2, /"a", "b" with --layer/],
  [`${job} --bandwidth=-1`, 1, /--bandwidth must be a positive number/],
  [`${job} --height 99999999`, 1, /over the limit/],
  [`${job} --out p.csv`, 1, /also an input/],
  ['intensity missing.csv --out nowhere/map.png', 1, /no folder nowhere/],
  ['intensity missing.csv', 1, /missing.csv: No such file/],
  ['intensity both.csv', 1, /both.csv: .*Choose with --x NAME and --y NAME/],
  ['intensity p.csv --window ring.csv', 1, /ring.csv: .*--window-x NAME/],
])('lambdahat %s fails with one line', async (words, status, message) => {
  const result = await lambdahat(words, { cwd });
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(/^lambdahat: .+\n$/) });
  expect(result.stderr).toMatch(message);
});

test('a failure while writing leaves the old files as they were, and no others', async () => {
  mkdirSync(path('atomic'));
  const old = path('atomic/old.csv', 'old');
  const fail = () => {
    throw new Error('No room.');
  };
  const files = new Map([[old, () => Buffer.from('new')], [path('atomic/next.csv'), fail]]); // prettier-ignore
  await expect(writeFiles(files)).rejects.toThrow('next.csv: No room.');
  expect([readdirSync(path('atomic')), readFileSync(old, 'utf8')]).toEqual([['old.csv'], 'old']);
});

test.skipIf(process.platform === 'win32')(
  'a terminal shows progress, and Ctrl-C leaves nothing',
  async () => {
    mkdirSync(path('stopped'));
    const terminal = pathToFileURL(path('terminal.mjs', 'process.stderr.isTTY = true;'));
    const words = `intensity data/earthquakes.csv --window data/california.geojson --backend reference --width 4000`;
    const child = spawn(process.execPath, [
      '--import',
      terminal,
      cli,
      ...words.split(' '),
      '--out',
      path('stopped/map.png'),
    ]);
    let shown = '';
    child.stderr.on(
      'data',
      (chunk) => /% {2}(bandwidth|raster)/.test((shown += chunk)) && !child.killed && child.kill('SIGINT'),
    );
    const [stdout, [, signal]] = await Promise.all([text(child.stdout), once(child, 'close')]);
    expect([stdout, signal, readdirSync(path('stopped'))]).toEqual(['', 'SIGINT', []]);
    expect(shown).toMatch(/░ +\d+%[^]*lambdahat: Interrupted.\n$/);
  },
);

describe.concurrent('back ends', () => {
  test('webgpu runs the shaders, says nothing else, and exits', async () => {
    const { status, stdout, stderr } = await lambdahat(`${job} --adaptive --backend webgpu --json`, { cwd });
    const { bandwidth } = await report(`${job} --adaptive --backend reference`, { cwd });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(JSON.parse(stdout).backend).toBe('webgpu');
    expectClose(JSON.parse(stdout).bandwidth, bandwidth, 0.003);
  });

  test.runIf(process.platform === 'linux')('without a driver, auto is silent and webgpu fails', async () => {
    const env = { ...process.env, VK_ICD_FILENAMES: path('no-driver.json') };
    expect(await lambdahat(job, { cwd, env })).toMatchObject({ status: 0, stderr: '' });
    const forced = await lambdahat(`${job} --backend webgpu`, { cwd, env });
    expect(forced).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^lambdahat: .*no adapter.*\n$/),
    });
  });

  test('without the optional package, auto works and webgpu says what to install', async () => {
    for (const entry of ['dist', 'package.json']) cpSync(entry, path(`bare/${entry}`), { recursive: true });
    for (const name of Object.keys(manifest.dependencies)) {
      const link = path(`bare/node_modules/${name}`);
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(realpathSync(`node_modules/${name}`), link, 'junction');
    }
    const options = { cwd, program: path('bare/dist/cli.js'), env: { ...process.env, NODE_PATH: '' } };
    expect((await report(job, options)).backend).toBe('cpu');
    expect((await lambdahat(`${job} --backend webgpu`, options)).stderr).toMatch('npm install webgpu');
  });
});

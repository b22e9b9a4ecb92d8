// The places where a case can run. Each gives its `version(subject)`, or nothing where it is not installed, and
// `measure(subject, points, quick)`. Every case gets a fresh process.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { launchBrowser, serveFolder } from '../../scripts/browser.mjs';
import { peakMegabytesOf } from './memory.mjs';

export const folder = fileURLToPath(new URL('..', import.meta.url));
const timeout = 600_000;

function outputOf(command, parameters, quick) {
  const options = { cwd: folder, encoding: 'utf8', timeout };
  const { status, signal, stdout, stderr, error } = spawnSync(
    command,
    [...parameters, ...(quick ? ['quick'] : [])],
    options,
  );
  if (status !== 0)
    throw error ?? new Error(stderr.trim().slice(0, 300) || `${command} was ended by ${signal}.`);
  return stdout;
}

const node = {
  version: () => `Node ${process.versions.node}`,
  measure: ({ id }, _, quick) =>
    JSON.parse(outputOf(process.execPath, ['--expose-gc', 'hosts/node-case.mjs', id], quick)),
};

/** The peak memory of the page's process and the GPU's together. Linux only. */
async function browserMegabytes(browser) {
  const session = await browser.target().createCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const peakOf = (wanted) =>
    Math.max(
      0,
      ...processInfo.filter(({ type }) => type === wanted).map(({ id }) => peakMegabytesOf(id) ?? 0),
    );
  return peakOf('renderer') + peakOf('GPU');
}

async function withBrowser(use) {
  const browser = await launchBrowser({ args: ['--js-flags=--expose-gc'], protocolTimeout: timeout });
  try {
    return await use(browser);
  } finally {
    await browser.close();
  }
}

const browser = {
  version: () => withBrowser((opened) => opened.version()),
  async measure({ id }, _, quick) {
    const server = await serveFolder(folder);
    try {
      return await withBrowser(async (opened) => {
        const page = await opened.newPage();
        await page.exposeFunction('peakMegabytes', () => browserMegabytes(opened));
        await page.goto(server.url);
        return page.evaluate(
          async (id, quick) =>
            (await import('/dist/suite.js')).measure(id, { quick, peakMegabytes: globalThis.peakMegabytes }),
          id,
          quick,
        );
      });
    } finally {
      await server.close();
    }
  },
};

const R = {
  version({ needs }) {
    const { status, stdout } = spawnSync('Rscript', ['-e', `cat(format(packageVersion("${needs}")))`], {
      encoding: 'utf8',
    });
    return status === 0 ? `${needs} ${stdout}` : undefined;
  },
  measure({ task, needs, input }, points, quick) {
    const { x, y, type } = input(points).data;
    const scratch = mkdtempSync(join(tmpdir(), 'lambdahat-bench-'));
    try {
      const file = join(scratch, 'points.csv');
      writeFileSync(
        file,
        ['x,y,type', ...Array.from(x, (_, i) => `${x[i]},${y[i]},${type[i]}`), ''].join('\n'),
      );
      const [seconds, runs, megabytes, note] = outputOf('Rscript', ['peers.R', task, needs, file], quick)
        .split('\n')
        .at(-1)
        .split('\t');
      return { points, seconds: Number(seconds), runs: Number(runs), megabytes: Number(megabytes), note };
    } finally {
      rmSync(scratch, { recursive: true });
    }
  },
};

export const hosts = { node, browser, R };

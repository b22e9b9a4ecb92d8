// Finds a Chromium, and serves it pages on loopback. Shared by the tests and the benchmark.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, dirname, extname, join, normalize } from 'node:path';
import puppeteer from 'puppeteer-core';

const names = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome.exe'];
const usualPlaces = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];
const contentTypes = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
};

function installedBrowser() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return process.env.CHROME_PATH ?? [...onPath, ...usualPlaces].find(existsSync);
}

async function packagedBrowser() {
  const { default: chromium } = await import('@sparticuz/chromium');
  return chromium.executablePath();
}

export async function launchBrowser(options = {}) {
  const installed = installedBrowser();
  return puppeteer.launch({
    executablePath: installed ?? (await packagedBrowser()),
    headless: installed ? true : 'shell',
    protocolTimeout: 3_600_000,
    ...options,
    args: [
      '--enable-unsafe-webgpu',
      '--enable-unsafe-swiftshader',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
      ...(options.args ?? []),
    ],
  });
}

/** Environment variables that let a new Node process run WebGPU on Chromium's SwiftShader. Linux only. */
export async function softwareAdapterEnvironment() {
  if (process.platform !== 'linux' || process.env.VK_ICD_FILENAMES) return {};
  const driver = 'vk_swiftshader_icd.json';
  const installed = installedBrowser();
  const candidates = installed ? [dirname(realpathSync(installed)), '/usr/lib/chromium'] : [];
  const folder =
    candidates.find((each) => existsSync(join(each, driver))) ?? dirname(await packagedBrowser());
  return {
    VK_ICD_FILENAMES: join(folder, driver),
    // Where Mesa is installed, its layer for picking a GPU complains that there is no display.
    NODEVICE_SELECT: '1',
    LD_LIBRARY_PATH: [process.env.LD_LIBRARY_PATH, folder].filter(Boolean).join(delimiter),
  };
}

/** Serves a folder. `/` is an empty page where the folder has no index.html. */
export async function serveFolder(root, { headers = {}, port = 0 } = {}) {
  const server = createServer((request, response) => {
    const path = normalize(decodeURIComponent(new URL(request.url, 'http://127.0.0.1').pathname));
    const file = join(root, /[\\/]$/.test(path) ? `${path}index.html` : path);
    const found = existsSync(file) && statSync(file).isFile();
    response.writeHead(found || request.url === '/' ? 200 : 404, {
      'content-type': contentTypes[extname(file)] ?? 'application/octet-stream',
      ...headers,
    });
    response.end(found ? readFileSync(file) : '');
  });
  await new Promise((ready) => server.listen(port, '127.0.0.1', ready));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => new Promise((closed) => server.close(closed).closeAllConnections()),
  };
}

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'vite';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { launchBrowser, serveFolder } from '../../scripts/browser.mjs';

// Under a name other than 127.0.0.1 the same server is not a secure context, so has no navigator.gpu at all.
const insecureName = 'insecure.test';
const args = [`--host-resolver-rules=MAP ${insecureName} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`];

/**
 * Builds a folder with Vite and serves it from a sub-path, for the tests of one file. A test fails if its
 * page logs an error, or asks for anything outside that path.
 */
export function useSite(root) {
  const folder = mkdtempSync(join(tmpdir(), 'lambdahat-site-'));
  let [server, browser] = [];
  const [pages, problems] = [[], []];

  beforeAll(async () => {
    await build({ root, logLevel: 'error', build: { outDir: join(folder, 'some/path') } });
    [server, browser] = await Promise.all([serveFolder(folder), launchBrowser({ args })]);
  });
  afterEach(async () => {
    await Promise.all(pages.splice(0).map((page) => page.close()));
    expect(problems.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await Promise.all([browser?.close(), server?.close()]);
    rmSync(folder, { recursive: true });
  });

  return {
    folder,
    async open(file, { viewport = { width: 1100, height: 760 }, withoutWebGpu } = {}) {
      const base = `${withoutWebGpu ? server.url.replace('127.0.0.1', insecureName) : server.url}/some/path/`;
      const page = await browser.newPage();
      pages.push(page);
      page.setDefaultTimeout(90_000);
      page.on('pageerror', (error) => problems.push(error.message));
      page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
      page.on('request', (request) => {
        if (request.url().startsWith('http') && !request.url().startsWith(base)) problems.push(request.url());
      });
      await page.setViewport(viewport);
      await page.goto(base + file);
      return page;
    },
  };
}

/** What is on the screen, as RGBA pixels. */
export async function screenPixels(page) {
  const png = await page.screenshot({ encoding: 'base64', optimizeForSpeed: true });
  const { base64, width, height } = await page.evaluate(async (png) => {
    const image = await createImageBitmap(await (await fetch(`data:image/png;base64,${png}`)).blob());
    const { width, height } = image;
    const context = new OffscreenCanvas(width, height).getContext('2d');
    context.drawImage(image, 0, 0);
    const reader = new FileReader();
    reader.readAsDataURL(new Blob([context.getImageData(0, 0, width, height).data]));
    await new Promise((loaded) => (reader.onload = loaded));
    return { base64: reader.result.split(',')[1], width, height };
  }, png);
  return { data: Buffer.from(base64, 'base64'), width, height };
}

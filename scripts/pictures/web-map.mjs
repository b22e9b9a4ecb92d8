// A screenshot of examples/maplibre.html.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'vite';
import { launchBrowser, serveFolder } from '../browser.mjs';

export async function webMap() {
  const outDir = mkdtempSync(join(tmpdir(), 'lambdahat-'));
  await build({ root: 'examples', logLevel: 'error', build: { outDir } });
  const [server, browser] = [await serveFolder(outDir), await launchBrowser()];
  try {
    const page = await browser.newPage();
    await page.setViewport({ width: 1100, height: 620 });
    await page.goto(`${server.url}/maplibre.html`);
    await page.waitForFunction('globalThis.example');
    await page.evaluate(async () => {
      const { map, overlay } = globalThis.example;
      map.jumpTo({ center: [-117.6, 33.7], zoom: 7.2 });
      await overlay.settled();
      map.triggerRepaint();
      await map.once('idle');
    });
    return await page.screenshot();
  } finally {
    await Promise.all([browser.close(), server.close()]);
    rmSync(outDir, { recursive: true });
  }
}

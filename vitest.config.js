import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const files = readdirSync('test', { recursive: true })
  .filter((name) => /\.test\.[jt]s$/.test(name))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);
const mocking = files.filter((file) => /\bvi\.(mock|stubGlobal|spyOn)\(/.test(readFileSync(file, 'utf8')));

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.js',
    // Dawn is a native addon that reads its driver from the environment: it needs processes, not threads.
    pool: 'forks',
    maxWorkers: availableParallelism(),
    testTimeout: 300_000,
    hookTimeout: 300_000,
    projects: [
      { extends: true, test: { name: 'mocking', include: mocking } },
      // A software adapter is slow to compile shaders, so the other files share one device in each process.
      {
        extends: true,
        test: { name: 'sharing', include: ['test/**/*.test.{js,ts}'], exclude: mocking, isolate: false },
      },
    ],
  },
});

import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{js,ts}'],
    globalSetup: 'test/support/global-setup.js',
    // Dawn is a native addon that reads its driver from the environment: it needs processes, not threads.
    pool: 'forks',
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});

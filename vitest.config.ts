import { defineConfig } from 'vitest/config';

/** What these show, such as a starving thread, takes an idle core. They run last, one at a time. */
const QUIET = 'test/**/*.quiet.test.ts';

export default defineConfig({
  test: {
    setupFiles: ['test/support/setup.ts'],
    // Generous, because tests start real processes and browsers on small, noisy machines.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    projects: [
      {
        extends: true,
        test: { name: 'most', include: ['test/**/*.test.ts'], exclude: [QUIET], maxWorkers: 3 },
      },
      {
        extends: true,
        test: { name: 'quiet', include: [QUIET], maxWorkers: 1, sequence: { groupOrder: 1 } },
      },
    ],
  },
});

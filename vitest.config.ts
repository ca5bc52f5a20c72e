import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Generous, because tests start real processes and browsers on small, noisy machines.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    maxWorkers: 3,
    // A real program can lose a race to the machine's scheduler. Seeded tests fail alike each time.
    retry: 2,
  },
});

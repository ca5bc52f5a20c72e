import type { Plugin } from 'esbuild';
import { bundle, COMPACT } from '../bundle';

/** What `record` loads only for `--open`, `--ssh` and `--via`, with which it is not run alone. */
const BEYOND_RECORDING = ['./open-viewer', './remotely'];

const partsApart: Plugin = {
  name: 'parts apart',
  setup({ onResolve }) {
    onResolve({ filter: /^\.\/[\w-]+$/ }, ({ path, kind }) =>
      kind === 'dynamic-import'
        ? { path: `./cli-${path.slice(2)}.cjs`, external: true }
        : undefined,
    );
  },
};

export async function build(): Promise<void> {
  await Promise.all([
    // As `require`, which spares starting the loader of ES modules.
    bundle('main/cli/main.ts', 'cli.cjs', {
      plugins: [partsApart],
      supported: { 'dynamic-import': false },
    }),
    bundle('main/cli/all-commands.ts', 'cli-all-commands.cjs', COMPACT),
    bundle('main/cli/record-only.ts', 'cli-record-only.cjs', {
      external: BEYOND_RECORDING,
      ...COMPACT,
    }),
  ]);
}

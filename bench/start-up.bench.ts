// What `weft record` adds to programs that are over in a moment, from its own start to its exit.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installedPath } from '../main/install-paths';
import { ROOT } from '../test/support/needs';
import { pairedRatio, show } from './measure';

const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
const FILES = {
  'empty.js': '',
  'index.html': '<script type="module" src="./sum.mjs"></script>',
  'sum.mjs': 'export const sum = (a, b) => a + b; globalThis.sum = sum;',
  'sum.test.mjs': "import { sum } from './sum.mjs'; test('adds', () => expect(sum(1, 2)).toBe(3));",
};
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);

const tool = (path: string): string => join(ROOT, 'node_modules', path);
const PROGRAMS = {
  // Two starts of Node are added at most, so three are the limit.
  empty: { args: ['empty.js'], pairs: 31, atMost: 3 },
  // Half of what recording added to these tools before start-up was tuned.
  vite: { args: [tool('vite/bin/vite.js'), 'build'], pairs: 9, atMost: 1.35 },
  vitest: { args: [tool('vitest/vitest.mjs'), 'run', '--globals'], pairs: 7, atMost: 1.3 },
};
const RECORD = [installedPath('dist', 'cli.cjs'), 'record', '-o', 'trace.weft', '--'];

function msToRun(args: readonly string[]): number {
  const start = performance.now();
  execFileSync(process.execPath, args, { cwd: folder, stdio: 'pipe' });
  return performance.now() - start;
}

const named = process.argv.slice(2);
for (const [name, { args, pairs, atMost }] of Object.entries(PROGRAMS)) {
  if (named.length > 0 && !named.includes(name)) continue;
  const plain = (): number => msToRun(args);
  const recorded = (): number => msToRun([...RECORD, process.execPath, ...args]);
  const warm = Math.min(plain(), plain()).toFixed(0);
  show(`${name} (${warm} ms), recorded / plain`, await pairedRatio(pairs, plain, recorded), {
    atMost,
  });
}
